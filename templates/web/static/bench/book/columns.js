// Saying what each column of a sheet is, over its first rows.

import { h, redraw } from "../dom.js";
import { act, keep, kept, latest, on, say, showProblem } from "../store.js";
import { whenShown } from "../tabs.js";
import { meaningChoice } from "./meaning.js";

const WHOSE = {
  job: "This job says what its columns are.",
  office: "The office remembers these headings.",
};

function asHeaded(groups) {
  const reworded = (own) => ({ ...own, units: own.units.map(([unit, words]) => [unit, unit ? words : "as headed"]) });
  return Object.fromEntries(Object.entries(groups).map(([title, list]) => [title, list.map(reworded)]));
}

export function mountColumns(element) {
  const pane = element.appendChild(h("div", { class: "columns-pane" }));
  let file = kept("columns file") ?? "";

  function form(about) {
    const keptAs = `columns ${about.file}`;
    const earlier = kept(keptAs)?.length === about.columns.length && kept(keptAs);
    const meanings = earlier || about.columns.map((own) => own.meaning ?? (own.known ? "" : "ignore"));
    const choice = ({ known, heading }, at) => {
      // A unit in the sheet's own heading comes before the job's.
      const groups = /[([]/.test(heading) ? asHeaded(about.meanings) : about.meanings;
      const firsts = [...(known ? [["", "As it is headed"]] : []), ["ignore", "Not used"]];
      const onchange = (chosen) => keep(keptAs, Object.assign(meanings, { [at]: chosen }));
      return h("td", {}, meaningChoice(groups, meanings[at], `column ${at + 1}`, onchange, firsts));
    };
    const remember = h("input", { type: "checkbox", id: "remember-columns", checked: true });
    const problem = h("div");
    async function send(chosen) {
      try {
        const { words } = await act("columns", {
          file: about.file,
          meanings: chosen,
          remember: remember.isConnected && remember.checked,
        });
        keep(keptAs, null);
        say(words);
        draw();
      } catch (fault) {
        showProblem(fault, problem);
      }
    }
    const heading = (own, at) => h("th", { scope: "col" }, own.heading || `Column ${at + 1}`);
    const table = h(
      "table",
      { "aria-label": `The first rows of ${about.file}` },
      h("thead", {}, h("tr", {}, about.columns.map(heading)), h("tr", {}, about.columns.map(choice))),
      h("tbody", {}, about.rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell))))),
    );
    const button = (words, more) => h("button", { type: "button", "data-key": words, ...more }, words);
    const actions = h(
      "p",
      { class: "actions" },
      button("Read it so", { class: "main", onclick: () => send(meanings) }),
      about.whose === "job" && button("Take back what this job says", { onclick: () => send(meanings.map(() => "")) }),
      about.unremembered
        ? h("span", { class: "hint" }, about.unremembered)
        : h("label", {}, remember, " The office remembers it, for the next sheet with these headings"),
    );
    return [h("div", { class: "wide" }, table), problem, actions];
  }

  async function draw() {
    try {
      const about = await latest("columns", { file });
      if (!about.file) return redraw(pane, h("p", {}, "This job has no CSV file or workbook with a table of figures."));
      file = about.file;
      const onchange = ({ target }) => draw(keep("columns file", file = target.value));
      const words = (name) => about.unread.includes(name) ? `${name} (not made out)` : name;
      const options = about.files.map((name) => h("option", { value: name, selected: name === file }, words(name)));
      const choice = h("label", {}, "Sheet ", h("select", { id: "columns-file", onchange }, options));
      const advice = WHOSE[about.whose] ?? "Say what each column is. The file itself is not changed.";
      redraw(pane, h("p", { class: "actions" }, choice, advice), form(about));
    } catch (fault) {
      showProblem(fault, pane);
    }
  }

  whenShown("columns", draw);
  on("show", async (what) => {
    if (what.tab !== "columns" || !what.file) return;
    await draw(file = what.file);
    pane.querySelector("thead select")?.focus();
  });
}
