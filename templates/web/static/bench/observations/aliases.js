// The Aliases tab: marks that go by two names.

import { ask } from "../dialog.js";
import { h, redraw } from "../dom.js";
import { act, choose, keep, kept, latest, on, say } from "../store.js";
import { whenShown } from "../tabs.js";

const UNTICKED = "aliases.unticked";

function byHand() {
  return ask({
    title: "Join two names",
    text: "Every use of the first name is taken as the second, so that its observations check that mark.",
    fields: [
      { name: "alias", label: "This name", required: true },
      { name: "name", label: "Is the same mark as", required: true },
    ],
    ok: "Join",
    keepAs: "aliases.by-hand",
    submit: ({ alias, name }) => act("tables/aliases", { pairs: [[alias, name]] }),
  });
}

function named(name, points) {
  return h("button", {
    class: "point-name",
    "data-key": `show ${points}`,
    onclick: () => choose({ points, by: "aliases" }),
  }, name);
}

function suggestedPart({ suggested, unit }, draw) {
  if (!suggested.length) return h("p", { class: "hint" }, "Pima sees no more marks that go by two names.");
  const unticked = new Set(kept(UNTICKED));
  const ticked = suggested.filter(({ alias }) => !unticked.has(alias));
  const tick = (aliases, key, label) => {
    const onchange = ({ target }) => {
      aliases.forEach((own) => target.checked ? unticked.delete(own) : unticked.add(own));
      keep(UNTICKED, [...unticked]);
      draw();
    };
    const checked = aliases.every((own) => !unticked.has(own));
    return h("input", { type: "checkbox", "data-key": key, "aria-label": label, checked, onchange });
  };
  const join = async () => {
    if (!ticked.length) return say("Tick at least one pair.");
    await act("tables/aliases", { pairs: ticked.map(({ alias, name }) => [alias, name]) });
  };
  const rows = suggested.map(({ alias, name, plan, height, why }) =>
    h(
      "tr",
      { "data-alias": alias, "data-name": name },
      h("td", {}, tick([alias], `tick ${alias}`, `Take ${alias} as ${name}`)),
      h("td", {}, named(alias, [alias, name])),
      h("td", {}, name),
      h("td", { class: "figure" }, plan),
      h("td", { class: "figure" }, height),
      h("td", {}, why),
    )
  );
  const heads = [
    h("th", {}, tick(suggested.map((own) => own.alias), "tick-all", "Tick them all")),
    ["This name", "May be"].map((own) => h("th", {}, own)),
    [`Apart (${unit})`, `In height (${unit})`].map((own) => h("th", { class: "figure" }, own)),
    h("th", {}, "Why"),
  ];
  return [
    h(
      "p",
      { class: "actions" },
      h("button", { class: "main", "data-key": "join", onclick: join }, `Join the ${ticked.length} ticked`),
      h("span", { class: "hint" }, "Tick only those that are one mark on the ground. Each then becomes a check."),
    ),
    h("table", {}, h("thead", {}, h("tr", {}, heads)), h("tbody", {}, rows)),
  ];
}

function joinedPart({ joined }) {
  const rows = joined.map(([alias, name]) => {
    const onclick = () => act("tables/unalias", { alias });
    const remove = h(
      "button",
      { "data-key": `remove ${alias}`, "aria-label": `Remove the alias ${alias}`, onclick },
      "Remove",
    );
    return h(
      "tr",
      { "data-alias": alias, "data-name": name },
      h("td", {}, alias),
      h("td", {}, named(name, [name])),
      h("td", {}, remove),
    );
  });
  const heads = h("tr", {}, h("th", {}, "This name"), h("th", {}, "Is taken as"), h("td"));
  return [
    rows.length ? h("table", {}, h("thead", {}, heads), h("tbody", {}, rows)) : h("p", { class: "hint" }, "None."),
    h("p", {}, h("button", { "data-key": "by-hand", onclick: byHand }, "Join two names…")),
  ];
}

export function mount(element) {
  element.classList.add("aliases");
  let values = null;
  const draw = () =>
    redraw(
      element,
      h("section", {}, h("h3", {}, "Suggested"), suggestedPart(values, draw)),
      h("section", {}, h("h3", {}, "Joined"), joinedPart(values)),
    );
  whenShown("aliases", async () => {
    values = await latest("tables/aliases");
    draw();
  });
  on("choose", ({ points = [], by }) => {
    for (const row of element.querySelectorAll("tr[data-alias]")) {
      const isMeant = points.includes(row.dataset.alias) || (by !== "aliases" && points.includes(row.dataset.name));
      row.classList.toggle("chosen", isMeant);
    }
    element.querySelector("tr.chosen")?.scrollIntoView({ block: "nearest" });
  });
}
