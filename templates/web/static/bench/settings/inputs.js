// One setting's field. Each is { element, read(), show(value, office), faults(list) }, as groups and lists are.

import { h } from "../dom.js";
import { inWords, isRecord, isSame, keyOf, startsWith, unitOf } from "./paths.js";

const OWN = "own";
let made = 0;

/** Suggestions are shared by every field that takes that kind of name. */
export function suggest(lists) {
  for (const [kind, names] of Object.entries(lists)) {
    const list = document.getElementById(`suggested-${kind}`) ??
      document.body.appendChild(h("datalist", { id: `suggested-${kind}` }));
    list.replaceChildren(...names.map((value) => h("option", { value })));
  }
}

function suggestionsFor(shape, path) {
  if (shape.points === "one") return "suggested-points";
  if (["file", "geoid"].includes(shape.key)) return "suggested-files";
  return path[0] === "files" && shape.key === "instrument" ? "suggested-instruments" : null;
}

/** At commas. Spaces serve too, where they part the names of the job's points. */
function namesIn(text) {
  const known = new Set([...document.getElementById("suggested-points")?.options ?? []].map((own) => own.value));
  return text.split(",").map((own) => own.trim()).filter(Boolean).flatMap((name) => {
    const parts = name.split(/\s+/);
    return !known.has(name) && parts.every((part) => known.has(part)) ? parts : [name];
  });
}

function textInput(shape, path) {
  const input = shape.kind === "prose" ? h("textarea", { rows: 3 }) : h("input", {
    autocomplete: "off",
    list: suggestionsFor(shape, path),
    "data-points": shape.points || null,
  });
  return {
    input,
    read: () => shape.kind === "names" ? namesIn(input.value) : input.value,
    show(value, blank) {
      input.value = inWords(shape, value);
      input.placeholder = blank || (shape.kind === "names" ? "With commas between" : "");
    },
  };
}

function choiceInput(shape, path, group) {
  const blank = h("option", { value: "" });
  const odd = h("option", { value: "odd", hidden: true }); // a spelling that the list lacks
  const ownWords = shape.is_grid ? "Another, by its EPSG code" : shape.fields.length && "One of your own";
  const input = h(
    "select",
    { onchange: reveal },
    blank,
    shape.choices.map(([, words], at) => h("option", { value: at }, words)),
    odd,
    ownWords ? h("option", { value: OWN }, ownWords) : null,
  );
  const code = h("input", { "aria-label": `${shape.label}: EPSG code`, placeholder: "EPSG:32737" });
  const own = shape.fields.length ? group({ ...shape, kind: "group" }, path) : null;
  const extra = own?.element ?? (shape.is_grid ? code : null);
  let shown;
  function reveal() {
    if (extra) extra.hidden = input.value !== OWN;
  }
  function read() {
    if (input.value === OWN) return own ? own.read() : code.value;
    return input.value === "odd" ? shown : shape.choices[input.value]?.[0] ?? "";
  }
  function show(value, blankWords) {
    const at = shape.choices.findIndex(([choice]) => choice === value);
    const isOwn = own ? isRecord(value) : shape.is_grid;
    shown = value;
    blank.textContent = blankWords || (shape.required ? "Choose" : "Not stated");
    input.value = value == null || value === "" ? "" : at >= 0 ? at : isOwn ? OWN : "odd";
    Object.assign(odd, { hidden: input.value !== "odd", textContent: inWords(shape, value) });
    own?.show(isOwn ? value : {});
    code.value = input.value === OWN && !own ? value : "";
    reveal();
  }
  return { input, extra, read, show, own, isUnfinished: () => input.value === OWN && !own && !code.value.trim() };
}

export function showFaults(place, input, faults) {
  place.replaceChildren(...faults.map(({ words }) => h("p", { class: "fault", role: "alert" }, words)));
  if (input) input.ariaInvalid = faults.length ? "true" : null;
}

/** `group` builds the fields of a standard of one's own. */
export function field(shape, path, group) {
  const id = `setting-${++made}`;
  const control = shape.kind === "choice" ? choiceInput(shape, path, group) : textInput(shape, path);
  const unit = h("span", { class: "unit" });
  const office = h("p", { class: "hint from-office" });
  const faults = h("div");
  control.input.id = id;
  control.input.dataset.key = keyOf(path);
  control.input.ariaRequired = shape.required || null;
  control.input.setAttribute("aria-describedby", `${id}-about`);
  const element = h(
    "div",
    { class: `setting ${shape.kind}` },
    h("label", { for: id }, shape.label, unit),
    control.input,
    control.extra,
    h("div", { id: `${id}-about` }, faults, office, shape.help ? h("p", { class: "hint" }, shape.help) : null),
  );
  return {
    element,
    read: control.read,
    isUnfinished: control.isUnfinished,
    show(value, officeValue) {
      const [ofOffice, usual] = [inWords(shape, officeValue), inWords(shape, shape.default)];
      const isChoice = shape.kind === "choice";
      control.show(value, ofOffice ? `${ofOffice} (the office's)` : usual && isChoice ? `${usual} (usual)` : usual);
      unit.textContent = unitOf(shape) && ` (${unitOf(shape)})`;
      const overrides = ofOffice && value != null && !isSame(value, officeValue);
      office.textContent = overrides ? `In place of the office's: ${ofOffice}` : "";
    },
    faults(all) {
      const within = all.filter((fault) => startsWith(fault.path, path));
      control.own?.faults(within.filter((fault) => fault.path.length > path.length));
      showFaults(faults, control.input, within.filter((fault) => !control.own || fault.path.length === path.length));
    },
  };
}
