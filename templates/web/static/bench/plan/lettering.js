// Text of one size, written only where there is room for it.

import { INK, PAPER } from "./symbols.js";
import { holds, view } from "./view.js";

export const SYMBOL = 1, TEXT = 2;
export const LINE_HEIGHT = 13;
const CELL = 2; // pixels
const DOUBT = 1; // pixels: a name must be nearer its own symbol than any other, by this
const FONTS = {
  plain: "12px system-ui, sans-serif",
  bold: "600 12px system-ui, sans-serif",
  small: "11px system-ui, sans-serif",
};
const widths = { plain: new Map(), bold: new Map(), small: new Map() };

/** What has been drawn where, in one frame. A box is [x, y, half its width, half its height]. */
export class Room {
  constructor(context) {
    this.context = context;
    this.across = Math.ceil(view.width / CELL) + 1;
    this.down = Math.ceil(view.height / CELL) + 1;
    this.cells = new Uint8Array(this.across * this.down);
  }

  #some([x, y, wide, high], visit) {
    const left = Math.max(0, Math.floor((x - wide) / CELL)), right = Math.min(this.across - 1, (x + wide) / CELL);
    const bottom = Math.min(this.down - 1, (y + high) / CELL);
    for (let row = Math.max(0, Math.floor((y - high) / CELL)); row <= bottom; row++) {
      for (let column = left; column <= right; column++) if (visit(row * this.across + column)) return true;
    }
    return false;
  }

  isFree(box, of = SYMBOL | TEXT) {
    return !this.#some(box, (cell) => this.cells[cell] & of);
  }

  take(box, by) {
    this.#some(box, (cell) => void (this.cells[cell] |= by));
  }

  widthOf(text, font = "plain") {
    if (!widths[font].has(text)) {
      this.context.font = FONTS[font];
      widths[font].set(text, this.context.measureText(text).width);
    }
    return widths[font].get(text);
  }

  /** Writes all the labels, each { text, x, y, angle, font, colour } about its middle, or else none. */
  write(labels, avoiding = SYMBOL | TEXT) {
    const boxes = labels.flatMap((label) => this.#boxes(label));
    const isWhole = ([x, y, wide, high]) => holds(x - wide, y - high) && holds(x + wide, y + high);
    if (!boxes.every((box) => isWhole(box) && this.isFree(box, avoiding))) return false;
    for (const box of boxes) this.take(box, TEXT);
    for (const label of labels) this.#letter(label);
    return true;
  }

  /** Beside a symbol, on the first side that has room, and where it could not be taken for one of `others`' name. */
  writeBeside(label, gap, avoiding, others = []) {
    const wide = this.widthOf(label.text, label.font) / 2, high = LINE_HEIGHT / 2;
    const right = gap + wide + 1, up = gap + high + 1;
    const sides = [[right, -3], [-right, -3], [0, -up], [0, up], [right, up / 2], [-right, up / 2]];
    return sides.some((side) => {
      const x = label.x + side[0], y = label.y + side[1];
      const isAsNear = (own) =>
        Math.abs(own.x - x) < right + DOUBT && Math.abs(own.y - y) < up + DOUBT && own.text !== label.text;
      if (!this.isFree([x, y, wide, high], avoiding) || others.some(isAsNear)) return false;
      return this.write([{ ...label, x, y }], avoiding);
    });
  }

  /** A slanting label is covered by a chain of upright boxes. */
  #boxes({ text, x, y, angle = 0, font }) {
    const width = this.widthOf(text, font) + 2, pieces = angle ? Math.ceil(width / 8) : 1;
    const cos = Math.cos(angle), sin = Math.sin(angle), piece = width / pieces;
    const wide = (piece * Math.abs(cos) + LINE_HEIGHT * Math.abs(sin)) / 2;
    const high = (piece * Math.abs(sin) + LINE_HEIGHT * Math.abs(cos)) / 2;
    return Array.from({ length: pieces }, (_, k) => {
      const along = (k + 0.5) * piece - width / 2;
      return [x + along * cos, y + along * sin, wide, high];
    });
  }

  #letter({ text, x, y, angle = 0, font = "plain", colour = INK }) {
    const { context } = this;
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    Object.assign(context, { font: FONTS[font], textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(context, { strokeStyle: PAPER, lineWidth: 3, fillStyle: colour });
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }
}
