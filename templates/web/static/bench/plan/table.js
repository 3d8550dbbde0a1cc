// Tables whose rows are linked with the plan.

import { h } from "../dom.js";
import { choose, chosen, on } from "../store.js";

const idOf = ({ parcel, line, points, spot }) => JSON.stringify(parcel ?? line ?? spot ?? points ?? null);

/** A heading that starts with "<" is of words. A row is { cells, choice }; its first cell then makes that choice. */
export function table(label, heads, rows) {
  const style = (column) => heads[column].startsWith("<") ? null : "figure";
  const line = ({ cells: [first, ...rest], choice }) => {
    const id = choice && idOf(choice);
    const onclick = ({ target }) => choice && !target.closest("td button") && choose({ ...choice, by: "plan-table" });
    const isFlagged = rest.some((cell) => typeof cell === "string" && /\b(OUT|SUSPECT)$/.test(cell));
    return h(
      "tr",
      { "data-choice": id, "aria-current": id === idOf(chosen) && "true", class: isFlagged && "flagged", onclick },
      h(
        "th",
        { scope: "row" },
        choice && first ? h("button", { class: "link", "data-key": `${label} ${id}` }, first) : first,
      ),
      rest.map((cell, k) => h("td", { class: style(k + 1) }, cell)),
    );
  };
  const head = heads.map((words, k) => h("th", { scope: "col", class: style(k) }, words.replace("<", "")));
  return h("table", { "aria-label": label }, h("thead", {}, h("tr", {}, head)), h("tbody", {}, rows.map(line)));
}

/** A table of the computation file. Its first column names a point; a blank there is the point above. */
export function sheetTable(label, sent, more = null) {
  if (!sent) return null;
  let name = "";
  const rows = sent.rows.map((cells) => {
    const isFirst = cells[0] && cells[0] !== name;
    name = cells[0] || name;
    return { cells: more ? [...cells, isFirst && more(name)] : cells, choice: { points: [name] } };
  });
  return table(label, more ? [...sent.heads, "<"] : sent.heads, rows);
}

export function figures(pairs) {
  return h("dl", {}, pairs.map(([title, words]) => h("div", {}, h("dt", {}, title), h("dd", {}, words))));
}

/** `of` says which row it is for, to those who cannot see the row. */
export function action(words, of, onclick) {
  return h("button", { type: "button", "aria-label": `${words} ${of}`, "data-key": `${words} ${of}`, onclick }, words);
}

on("choose", (choice) => {
  for (const row of document.querySelectorAll(".plan-tab tr[data-choice]")) {
    row.ariaCurrent = row.dataset.choice === idOf(choice) ? "true" : null;
  }
  if (choice.by === "plan-table") return;
  document.querySelector(".plan-tab:not([hidden]) tr[aria-current]")?.scrollIntoView({ block: "nearest" });
});
