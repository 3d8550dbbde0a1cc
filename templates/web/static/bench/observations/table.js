// A tab with a long table: its search and filter, the row that is chosen, and what can be done with that row.

import { h, redraw } from "../dom.js";
import { act, choose, chosen, get, keep, kept, on, say } from "../store.js";
import { isShown, whenShown } from "../tabs.js";
import { makeGrid } from "./grid.js";

const counted = (number) => number.toLocaleString("en");

/**
 * Each action is { label, key, can(row), run(row) }, where `row` is as the server describes it. `key` does it from the table.
 * `noteButtons(note)` gives any further buttons for a note on the row. `identify(row)` is how to find it after a change.
 */
export function mountTable(
  element,
  { name, label, empty, actions, noteButtons = () => null, identify = ({ id }) => ({ id }) },
) {
  const view = { sort: "", descending: false, only: "", search: "", ...kept(`${name}.view`) };
  let identity = null; // of the chosen row
  let row = Promise.resolve(null);
  let followed = null; // the last choice that this table has gone to
  let turn = 0;

  const search = h("input", {
    type: "search",
    placeholder: "Find a name",
    "aria-label": `Find in ${label}`,
    value: view.search,
  });
  search.oninput = () => change({ search: search.value });
  const filter = h("select", { "aria-label": `Which ${label}`, onchange: () => change({ only: filter.value }) });
  const count = h("span", { class: "count", role: "status" });
  const buttons = actions.map((own) =>
    h(
      "button",
      { "aria-disabled": "true", "aria-keyshortcuts": own.key, title: own.key, onclick: () => run(own) },
      own.label,
    )
  );
  const [notice, notes] = [h("p", { class: "table-notice" }), h("div", { class: "row-notes" })];
  const grid = makeGrid(name, label, { load, move, key, sort });
  element.classList.add("table-tab");
  element.append(h("div", { class: "table-bar" }, search, filter, count, buttons), notice, grid.element, notes);

  async function load(first, rows) {
    const page = await get(`tables/${name}/rows`, { ...view, first, count: rows }).then(ifNewest());
    if (!page) return;
    if (!page.filters.some(([own]) => own === view.only) && view.only) return change({ only: "" });
    grid.draw(page, view);
    const option = (value, words) => h("option", { value, selected: value === view.only }, words);
    const some = page.filters.map(([own, total]) =>
      option(own, `${own[0].toUpperCase()}${own.slice(1)} (${counted(total)})`)
    );
    filter.replaceChildren(option("", `All (${counted(page.total)})`), ...some);
    count.textContent = view.search ? `${counted(page.shown)} found` : "";
    notice.textContent = page.total ? page.note : empty;
    grid.element.hidden = !page.total;
  }

  function ifNewest() {
    const own = ++turn;
    return (answer) => own === turn ? answer : null;
  }

  function sort(by) {
    // Residuals are wanted largest first.
    const first = /^(v_|w$|sd_|major)/.test(by);
    if (view.sort !== by) return change({ sort: by, descending: first });
    return change(view.descending === first ? { descending: !first } : { sort: "", descending: false });
  }

  async function change(values) {
    keep(`${name}.view`, Object.assign(view, values));
    search.value = view.search;
    grid.element.scrollTop = 0;
    await update();
  }

  /** After a computation or a change of view, the same row stays chosen if it is still there. */
  async function update() {
    await load(...grid.wanted());
    if (!identity) return;
    const { id, position } = await locate(identity);
    grid.mark(position);
    describe(position === null ? null : id);
  }

  function locate(choice) {
    return get(`tables/${name}/locate`, { ...view, choice: JSON.stringify(choice) });
  }

  function describe(own) {
    if (own === null) identity = null;
    const asked = row = own === null ? Promise.resolve(null) : get(`tables/${name}/row`, { row: own });
    asked.then((values) => {
      if (asked !== row) return;
      actions.forEach((action, k) => buttons[k].ariaDisabled = !(values && (action.can?.(values) ?? true)));
      redraw(notes, values?.notes.map(noteOf));
    });
  }

  function noteOf(note) {
    const undo = async () => {
      await act("tables/remove", { ...(await row).cited, ...note.undo });
      grid.focus();
    };
    return h(
      "p",
      {},
      h("span", {}, note.words),
      note.undo && h("button", { onclick: undo }, note.undo.label),
      noteButtons(note),
    );
  }

  function move(position, isOwnChoice = true) {
    grid.mark(position);
    const moved = row = grid.reveal(position).then((own) => {
      if (moved !== row || !own) return moved === row ? null : row;
      identity = identify(own);
      describe(own.id);
      if (isOwnChoice) choose(followed = { ...own.choice, by: name });
      return row;
    });
    return moved;
  }

  function key(event) {
    const action = actions.find((own) => own.key === event.key);
    if (!action) return;
    event.preventDefault();
    run(action);
  }

  async function run(action) {
    const values = await row;
    if (!values) return say("Choose a row first.");
    if (!(action.can?.(values) ?? true)) return action.cannot && say(action.cannot(values));
    if (await action.run(values)) grid.focus();
  }

  /** Go to what was chosen elsewhere, clearing a filter that hides it. Gives its row, or null. */
  async function goTo(choice) {
    let found = await locate(choice);
    if (found.id !== null && found.position === null) {
      await change({ only: "", search: "" });
      found = await locate(choice);
    }
    if (found.position !== null) return move(found.position, false);
    grid.mark(null);
    describe(null);
    return null;
  }

  let ready = Promise.resolve();
  const inTurn = (step) => ready = ready.catch(() => {}).then(step);
  const follow = () => isShown(name) && chosen !== followed && chosen.by && inTurn(() => goTo(followed = chosen));
  whenShown(name, () => inTurn(update));
  on("choose", follow);
  on("tab", follow);
  return { goTo: (choice) => inTurn(() => goTo(choice)), run, focus: grid.focus };
}
