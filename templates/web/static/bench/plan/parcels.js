// The Parcels tab: parcels and traverse routes, and the form in which one is made.

import { h, redraw } from "../dom.js";
import { act, choose, keep, kept, latest, on, say, showProblem, state, tell } from "../store.js";
import { whenShown } from "../tabs.js";
import { chainField, endChain, resumeChain } from "./chain.js";
import { parcelForm } from "./parcel_form.js";
import { action, table } from "./table.js";

const MOST_NAMED = 14; // beacons, in a row of the table
const editor = h("div"), lists = h("div");
let listed = null;
let draft = kept("plan.draft") ?? null;

const listing = (names) => names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? " …" : "");

function routeForm({ number, names }, _, changed) {
  const words = "Click each station in turn, from known point to known point.";
  const done = () => editor.querySelector("button.main").focus();
  const isFirst = !listed.routes.some((route) => "number" in route);
  return {
    title: number === null ? "New traverse route" : "Traverse route",
    fields: chainField({ label: "Stations", names, tool: "Route", words, changed, done }),
    remark: isFirst && "Once a route is named, only named routes get traverse sheets.",
    ok: "Use this route",
    save: () => act("plan/route", { number, names }),
  };
}

function edit(next) {
  const hadFocus = editor.contains(document.activeElement) || lists.contains(document.activeElement);
  endChain();
  keep("plan.draft", draft = next);
  editor.replaceChildren();
  if (!draft) return hadFocus && lists.querySelector("button").focus({ preventScroll: true });
  if (!listed) return;
  const form = (draft.entry ? parcelForm : routeForm)(draft, listed.parcels, () => keep("plan.draft", draft));
  const problem = h("div"), ok = h("button", { class: "main" }, form.ok);
  async function onsubmit(event) {
    event.preventDefault();
    if (ok.ariaDisabled) return;
    ok.ariaDisabled = true;
    try {
      await form.save();
      const made = draft.entry ? { parcel: draft.entry.name } : { points: draft.names };
      edit(null);
      choose({ ...made, by: "plan" });
    } catch (fault) {
      showProblem(fault, problem);
      problem.scrollIntoView({ block: "nearest" });
      ok.ariaDisabled = null;
    }
  }
  const cancel = h("button", { type: "button", onclick: () => edit(null) }, "Cancel");
  const foot = h("p", { class: "actions" }, ok, cancel, form.remark);
  editor.append(h("form", { "aria-label": form.title, onsubmit }, h("h3", {}, form.title), form.fields, foot, problem));
  editor.scrollIntoView({ block: "nearest" });
  if (hadFocus) editor.querySelector("input").focus();
}

/** Once land has one part, the next parcel is taken to be another, until they fill it. */
function begin(what) {
  const isBegun = draft && Boolean(draft.entry) === (what === "parcel");
  if (isBegun && editor.firstChild) return resumeChain();
  edit(
    isBegun
      ? draft
      : what === "parcel"
      ? { was: null, entry: { parent: listed?.parcels.findLast((own) => own.hasRoom)?.name } }
      : { number: null, names: [] },
  );
}

async function remove(words, path, data) {
  await act(path, data);
  say(`${words} is deleted. Undo brings it back.`);
}

function parcelRow(own) {
  const { name, entry } = own;
  const actions = entry
    ? [
      action("Edit", name, () => edit({ was: name, entry: structuredClone(entry) })),
      action("Delete", name, () => remove(name, "plan/parcel/delete", { name })),
    ]
    : "As designed";
  const remark = own.sum ?? (own.kind === "road" ? "Road" : "");
  return {
    choice: { parcel: name },
    cells: [name, own.hectares, own.acres, own.parent, listing(own.beacons), remark, actions],
  };
}

function routeRow(own) {
  const { names, number = null } = own, words = `${names[0]} … ${names.at(-1)}`;
  const actions = [
    action("Edit", `the route ${words}`, () => edit({ number, names: [...names] })),
    number !== null &&
    action("Delete", `the route ${words}`, () => remove(`The route ${words}`, "plan/route", { number })),
  ];
  return {
    choice: { points: names },
    cells: [listing(names), own.length, own.angular, own.ratio, number === null ? "Found by Pima" : "Named", actions],
  };
}

async function load() {
  listed = await latest("plan/parcels");
  const { parcels, routes } = listed, button = (words, onclick) => h("button", { onclick, "data-key": words }, words);
  redraw(
    lists,
    h(
      "p",
      { class: "actions" },
      button("New parcel", () => begin("parcel")),
      button("New route", () => begin("route")),
      button("Design new plots", () => tell("show", { tab: "scheme" })),
    ),
    parcels.length
      ? table("Parcels", ["<Parcel", "Hectares", "Acres", "<Part of", "<Beacons", "<", "<"], parcels.map(parcelRow))
      : h("p", { class: "hint" }, "There are no parcels yet. Choose New parcel, and click its beacons on the plan."),
    routes.length > 0 &&
      table(
        "Routes",
        ["<Traverse route", `Length, ${state.unit}`, "Angles", "Closure", "<", "<"],
        routes.map(routeRow),
      ),
  );
  if (draft && !editor.firstChild) edit(draft);
}

export const parcelsTab = {
  name: "parcels",
  title: "Parcels",
  mount(element) {
    element.classList.add("plan-tab");
    element.append(editor, lists);
    whenShown("parcels", load);
    on("show", ({ tab, make }) => tab === "parcels" && make && begin(make));
  },
};
