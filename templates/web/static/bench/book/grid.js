// Cells that are typed in as a spreadsheet's are. A sheet is { headings, rows: [{ line, cells }], firstLine }.

import { h } from "../dom.js";
import { meaningChoice } from "./meaning.js";

export const isBlank = (row) => row.cells.every((cell) => !cell.trim());

/** `told` has typed(), leftCell(), leftRow(), reshaped(), moved(row), escaped() and pasted(text, row, column). */
export function makeGrid(label, told) {
  const [head, body] = [h("tr"), h("tbody", { oninput, onkeydown, onpaste, onfocusin, onfocusout })];
  const element = h("div", { class: "sheet" }, h("table", { "aria-label": label }, h("thead", {}, head), body));
  let [sheet, meanings, at, before, home] = [null, [], [0, 0], "", null];
  let isDrawing = false;

  const inputAt = (row, column) => body.rows[row]?.cells[column + 1]?.firstChild;
  const placeOf = (input) => [input.closest("tr").sectionRowIndex, input.parentElement.cellIndex - 1];
  const newRow = () => ({ line: null, cells: sheet.headings.map(() => "") });

  function rowOf({ cells }, number) {
    const line = sheet.firstLine + number;
    const input = (value, column) =>
      h("input", { value, "aria-label": `${sheet.headings[column]}, line ${line}`, autocomplete: "off" });
    const typed = cells.map((value, column) => h("td", {}, input(value, column)));
    return h("tr", {}, h("th", { scope: "row" }, line), typed, h("td", { class: "told" }));
  }

  /** There is always a blank row to go on in. */
  function extend() {
    if (sheet.rows.length && isBlank(sheet.rows.at(-1))) return;
    sheet.rows.push(newRow());
    body.append(rowOf(sheet.rows.at(-1), sheet.rows.length - 1));
  }

  function draw(focus = body.contains(document.activeElement)) {
    const choice = (heading, column) =>
      meaningChoice({ "": meanings }, heading, `column ${column + 1}`, (chosen) => {
        sheet.headings[column] = chosen;
        for (const row of body.rows) {
          row.cells[column + 1].firstChild.ariaLabel = `${chosen}, line ${row.cells[0].textContent}`;
        }
        told.reshaped();
      });
    const headings = sheet.headings.map((own, column) => h("th", { scope: "col" }, choice(own, column)));
    isDrawing = true;
    head.replaceChildren(h("th", { scope: "col" }, "Line"), ...headings, h("td"));
    body.replaceChildren(...sheet.rows.map(rowOf));
    isDrawing = false;
    extend();
    if (focus) go(...at);
  }

  function go(row, column) {
    const within = (own, count) => Math.max(0, Math.min(own, count - 1));
    const input = inputAt(within(row, sheet.rows.length), within(column, sheet.headings.length));
    input.focus();
    input.select();
  }

  function reshape(change) {
    change(...at);
    draw(true);
    told.reshaped();
  }

  const commands = {
    insertRow: () => reshape((row) => sheet.rows.splice(row, 0, newRow())),
    deleteRow: () => reshape((row) => sheet.rows.splice(row, 1)),
    addColumn: (heading) =>
      reshape(() => {
        at[1] = sheet.headings.push(heading) - 1;
        for (const row of sheet.rows) row.cells.push("");
      }),
    deleteColumn: () =>
      reshape((_, column) =>
        [sheet.headings, ...sheet.rows.map((own) => own.cells)].map((own) => own.splice(column, 1))
      ),
  };

  function oninput({ target }) {
    const [row, column] = placeOf(target);
    sheet.rows[row].cells[column] = target.value;
    extend();
    told.typed();
  }

  function onfocusin({ target }) {
    [at, before] = [placeOf(target), target.value];
    told.moved(at[0]);
  }

  function onfocusout({ target, relatedTarget }) {
    if (isDrawing) return;
    if (!body.contains(relatedTarget)) told.moved(null);
    if (target.closest("tr").contains(relatedTarget)) told.leftCell();
    else told.leftRow();
  }

  function onkeydown(event) {
    const { key, target, shiftKey } = event;
    const [[row, column], isControl] = [at, event.ctrlKey || event.metaKey];
    const { selectionStart: start, selectionEnd: end, value } = target;
    const isWhole = end - start === value.length;
    // Enter goes back to where a run of Tabs began.
    const from = home ?? column;
    if (key === "Tab") home = shiftKey ? home : column === sheet.headings.length - 1 ? null : from;
    else if (key === "Enter" || key.startsWith("Arrow")) home = null;
    const actions = {
      Enter: () => isControl ? commands.insertRow() : go(row + (shiftKey ? -1 : 1), from),
      Delete: isControl && commands.deleteRow,
      ArrowUp: () => go(isControl ? 0 : row - 1, column),
      ArrowDown: () => go(isControl ? Infinity : row + 1, column),
      PageUp: () => go(row - 10, column),
      PageDown: () => go(row + 10, column),
      ArrowLeft: !shiftKey && (isWhole || end === 0) && (() => go(row, column - 1)),
      ArrowRight: !shiftKey && (isWhole || start === value.length) && (() => go(row, column + 1)),
      F2: () => target.setSelectionRange(value.length, value.length),
      Escape() {
        if (value === before) return told.escaped();
        target.value = before;
        target.select();
        oninput(event);
      },
    };
    if (event.altKey || !actions[key]) return;
    event.preventDefault();
    actions[key]();
  }

  function onpaste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    told.pasted(text, ...at);
  }

  /** Each is told at the end of its row, and its cell is marked. */
  function mark(faults) {
    for (const input of body.querySelectorAll("[aria-invalid]")) input.ariaInvalid = input.ariaDescription = null;
    for (const words of body.querySelectorAll(".told > *")) words.remove();
    for (const { row, column, words, is_doubt } of faults.filter((own) => body.rows[own.row])) {
      body.rows[row].lastChild.append(h("span", { class: is_doubt ? "doubt" : "fault", title: words }, words));
      if (column !== null && !is_doubt) {
        Object.assign(inputAt(row, column) ?? {}, { ariaInvalid: true, ariaDescription: words });
      }
    }
  }

  element.addEventListener("mousedown", () => home = null);
  const show = (own, choices) => draw(undefined, [sheet, meanings] = [own, choices]);
  return { element, show, draw, go, mark, at: () => at, ...commands };
}
