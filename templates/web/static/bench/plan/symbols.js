// How each thing is drawn, and what the key calls it. Shape and dash tell them apart; colour only helps.

export const INK = "#1b2430", SOFT = "#667180", RED = "#b3261e", AMBER = "#a35a00", GREEN = "#1d6b3a";
export const VIOLET = "#6a3d9a", BLUE = "#0b63ce", PALE = "#b4bcc7", PAPER = "#fff";
export const RADIUS = 6; // pixels; no symbol but a suspect's reaches farther

const TRIANGLE = "M0 -6.5L6 4.5H-6Z", DIAMOND = "M0 -6L6 0L0 6L-6 0Z";
const circle = (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

export const POINTS = {
  suspect: { words: "Suspect", path: `${circle(7.5)}M-4 -4L4 4M-4 4L4 -4`, colour: RED, width: 2.2 },
  control: { words: "Control", path: TRIANGLE, colour: INK, filled: true },
  unchecked: { words: "Unchecked", path: DIAMOND, colour: AMBER, width: 1.8 },
  checked: { words: "Checked", path: circle(3.8), colour: GREEN, filled: true },
  theoretical: { words: "Theoretical", path: `${circle(3.5)}M-6 0H6M0 -6V6`, colour: VIOLET },
  listed: { words: "Listed only", path: "M-3.5 -3.5h7v7h-7Z", colour: INK },
  detail: { words: "Detail, unchecked", path: "M-3 -3L3 3M-3 3L3 -3", colour: SOFT },
};
export const FAULT = {
  words: "Fault in the drawing",
  path: "M-8 -8h16v16h-16ZM0 -5V1.5M0 3.2V5.4",
  colour: RED,
  width: 2,
};

export const LINES = {
  drawing: { words: "The drawing", colour: "#c3b3d6", width: 1 },
  radiated: { words: "To detail", colour: "#cdd3db", width: 1 },
  excluded: { words: "Excluded", colour: SOFT, width: 1, dash: [10, 3, 2, 3] },
  sighted: { words: "Sighted only", colour: "#7f9bb8", width: 1, dash: [7, 5] },
  measured: { words: "Measured", colour: "#7f9bb8", width: 1 },
  unchecked: { words: "To an unchecked point", colour: AMBER, width: 1.6, dash: [2, 3] },
  designed: { words: "Theoretical boundary", colour: VIOLET, width: 2, dash: [6, 3] },
  boundary: { words: "Boundary", colour: INK, width: 2 },
  suspect: { words: "Suspect line", colour: RED, width: 2, rungs: true },
};
export const ELLIPSE = { path: "M-8 0a8 4 0 1 0 16 0a8 4 0 1 0 -16 0", colour: SOFT, width: 1 };
export const RESIDUAL = { colour: "#00707a", width: 2 };
export const HALO = { colour: "#ffd24d", width: 9 };
export const PICKED = { colour: BLUE, width: 3 };

export function stroke(context, path, { colour, width, dash = [], rungs }) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.setLineDash(dash);
  context.stroke(path);
  context.setLineDash([]);
  if (rungs) stroke(context, path, { colour, width: 9, dash: [2, 9] });
}

const SPRITE = 20;
const sprites = new Map();

/** Stamped from a small picture, which is many times quicker than drawing it. */
export function stamp(context, symbol, x, y) {
  const density = context.getTransform().a;
  if (sprites.get(symbol)?.density !== density) sprites.set(symbol, { density, picture: sprite(symbol, density) });
  const { picture } = sprites.get(symbol), size = picture.width / density;
  const corner = (at) => Math.round((at - size / 2) * density) / density;
  context.drawImage(picture, corner(x), corner(y), size, size);
}

function sprite({ path, colour, filled, width = 1.2 }, density) {
  const size = Math.ceil(SPRITE * density);
  const picture = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const context = picture.getContext("2d"), shape = new Path2D(path);
  context.setTransform(density, 0, 0, density, size / 2, size / 2);
  context.fillStyle = filled ? colour : PAPER;
  context.fill(shape);
  stroke(context, shape, { colour, width });
  return picture;
}

/** A canvas of that size in CSS pixels, sharp on any screen. */
export function prepared(canvas, width, height) {
  const density = devicePixelRatio, size = { width: Math.round(width * density), height: Math.round(height * density) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const context = canvas.getContext("2d");
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}
