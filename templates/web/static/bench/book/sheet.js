// A typed field book or control list. Each cell is checked as it is left, and each row is stored as it is left.

import { ask } from "../dialog.js";
import { h, redraw } from "../dom.js";
import { busy, get, keep, kept, post, refresh, say, showProblem } from "../store.js";
import { isBlank, makeGrid } from "./grid.js";
import { pasteInto } from "./paste.js";

const KEYS = "Tab, Enter and the arrows move. Ctrl+Enter inserts a row, and Ctrl+Delete deletes it. " +
  "Ctrl+V pastes a block. Esc leaves the grid.";

/** `kind` is "book" or "control". Gives update(), to call whenever the file may have changed. */
export function mountSheet(element, kind) {
  const noun = kind === "book" ? "field book" : "control list";
  const keptAs = `sheet ${kind}`;
  let sheet = kept(keptAs) ?? null; // { name, stamp, firstLine, headings, rows, at }
  // Counts of the changes made: in all, and as of the last that was stored and the last that was checked.
  let [edits, stored, checked] = [sheet ? 1 : 0, 0, -1];
  let [about, faults, rowInHand, queue] = [null, [], null, Promise.resolve()];
  const inTurn = (task) => queue = queue.catch(() => {}).then(task);
  const [files, problem, status] = [h("span"), h("div"), h("div", { role: "status", class: "sheet-status" })];

  const grid = makeGrid(`The ${noun}`, {
    typed,
    leftCell: check,
    leftRow: store,
    reshaped: () => store(typed()),
    moved: (row) => mark(rowInHand = row),
    escaped: () => tools.querySelector("button").focus(),
    async pasted(text, row, column) {
      const block = await post("sheet/pasted", { kind, text, headings: sheet.headings });
      pasteInto(sheet, block, row, column, about.most_rows);
      grid.draw(true);
      await store(typed());
    },
  });

  function typed() {
    edits++;
    sheet.at = grid.at();
    keep(keptAs, sheet);
  }

  function sent() {
    const rows = sheet.rows.slice(0, sheet.rows.findLastIndex((row) => !isBlank(row)) + 1);
    const { name, stamp, headings } = sheet;
    return { kind, name, stamp, headings, rows: rows.map((own) => own.cells), lines: rows.map((own) => own.line) };
  }

  function mark() {
    // A row that is still being typed is not told that it is unfinished.
    const shown = faults.filter((own) => !(own.is_of_row && own.row === rowInHand));
    grid.mark(shown);
    const count = shown.filter((own) => own.row !== null && !own.is_doubt).length;
    const whole = shown.filter((own) => own.row === null);
    const first = shown.find((own) => own.row !== null && !own.is_doubt);
    const lines = [
      ...whole.map((own) => [own.is_doubt ? "doubt" : "fault", own.words]),
      ...(first ? [["fault", `Line ${sheet.firstLine + first.row}: ${first.words}`]] : []),
      ...(count > 1 ? [["hint", `There are ${count - 1} more to put right.`]] : []),
    ];
    if (status.textContent === lines.map(([, words]) => words).join("")) return;
    status.replaceChildren(...lines.map(([style, words]) => h("p", { class: style }, words)));
  }

  async function check() {
    if (checked === edits) return;
    const own = checked = edits;
    const answer = await post("sheet/check", sent()).catch(() => ({ faults: [] })); // storing it tells why
    if (own === checked) mark(faults = answer.faults);
  }

  /** Sending the same twice does no harm. */
  async function send() {
    try {
      const { stamp, dropped } = await post("sheet", sheet.unanswered);
      for (const row of sheet.rows) row.line = row.sentAs ?? null;
      Object.assign(sheet, { stamp, unanswered: null });
      if (dropped) say("The exclusions and corrections of the deleted rows have gone with them.");
    } catch (fault) {
      if (fault.values) sheet.unanswered = null;
      throw fault;
    }
  }

  function store() {
    check();
    return busy(inTurn(async () => {
      if (stored === edits) return;
      try {
        if (sheet.unanswered) await send(); // the page was reloaded, or Pima stopped, before it answered
        const upTo = edits;
        sheet.unanswered = structuredClone(sent());
        sheet.rows.forEach((row, number) => row.sentAs = sheet.firstLine + number);
        keep(keptAs, sheet);
        await send();
        stored = upTo;
        keep(keptAs, stored === edits ? null : sheet);
        showProblem(null, problem);
        busy(refresh());
      } catch (fault) {
        showProblem(fault, problem);
        problem.firstChild.append(h("p", { class: "actions" }, fault.values?.overtaken && keepMine, dropMine));
      }
    }));
  }

  const button = (words, onclick) => h("button", { type: "button", onclick }, words);
  const keepMine = button("Keep what I typed", async () => {
    sheet.stamp = (await get("sheet", { kind, name: sheet.name })).stamp;
    store();
  });
  const dropMine = button("Drop what I typed", () => {
    [stored, sheet.stamp] = [edits, null];
    keep(keptAs, null);
    update();
  });

  function drawFiles() {
    const option = (value, words = value) => h("option", { value, selected: value === sheet.name }, words);
    const onchange = ({ target }) => update(target.value);
    const fresh = about.new_name && option(about.new_name, `${about.new_name} (new)`);
    redraw(
      files,
      h("select", { "aria-label": `Which ${noun}`, onchange }, about.names.map((own) => option(own)), fresh),
    );
  }

  const update = (name) =>
    inTurn(async () => {
      const [isFirst, meanings] = [!about, JSON.stringify(about?.meanings)];
      try {
        about = await get("sheet", { kind, name: name ?? sheet?.name ?? "" });
      } catch (fault) {
        frame.hidden = true;
        return showProblem(fault, problem);
      }
      frame.hidden = !about.name;
      if (!about.name) {
        return redraw(problem, h("p", {}, "This job is a loose file or a zip, so no book can be added to it here."));
      }
      const isStale = stored === edits && (about.name !== sheet?.name || about.stamp !== sheet.stamp);
      if (isStale) {
        const rows = about.rows.map((cells, number) => ({ line: about.first_line + number, cells }));
        sheet = { name: about.name, stamp: about.stamp, firstLine: about.first_line, headings: about.headings, rows };
        showProblem(null, problem);
      }
      if (isStale || meanings !== JSON.stringify(about.meanings)) grid.show(sheet, about.meanings);
      drawFiles();
      // The job's units bear on the cells too. A cell that is still being typed is left alone.
      if (stored === edits) check(checked = -1);
      else if (isFirst) store();
    });

  async function addColumn() {
    const choices = about.meanings.map((own) => [own.heading, own.label]);
    const value = choices.find(([own]) => !sheet.headings.some((heading) => heading.startsWith(own)))?.[0];
    const fields = [{ name: "heading", label: "It holds", choices, value }];
    const chosen = await ask({ title: "Add a column", fields, ok: "Add" });
    if (chosen) grid.addColumn(chosen.heading);
  }

  async function deleteColumn() {
    const column = grid.at()[1];
    const text = `The column “${sheet.headings[column]}” has values in it.`;
    const isEmpty = sheet.rows.every((row) => !row.cells[column].trim());
    if (isEmpty || await ask({ title: "Delete the column", text, ok: "Delete" })) grid.deleteColumn();
  }

  const tools = h(
    "div",
    { class: "actions sheet-tools" },
    files,
    button("Insert a row", grid.insertRow),
    button("Delete the row", grid.deleteRow),
    button("Add a column", addColumn),
    button("Delete the column", deleteColumn),
  );
  const frame = h(
    "div",
    { class: "sheet-frame", hidden: true },
    tools,
    grid.element,
    status,
    h("p", { class: "hint" }, KEYS),
  );
  element.append(problem, frame);

  /** With `enter`, it goes to the first blank row; or to `line`, at that `quantity` or else at its wrong cell. */
  return async ({ name, line, quantity, enter, ifIdle } = {}) => {
    const resumed = !about && sheet?.at; // the cell that was being typed before a reload
    await update(name);
    if (frame.hidden) return;
    if (line && sheet.name === name) {
      await check(checked = -1);
      const row = line - sheet.firstLine;
      grid.go(row, about.columns[quantity] ?? faults.find((own) => own.row === row)?.column ?? 0);
    } else if (resumed && document.activeElement === document.body) {
      grid.go(...resumed);
    } else if (enter || ifIdle && document.activeElement === document.body && sheet.rows.every(isBlank)) {
      grid.go(Infinity, 0);
    }
  };
}
