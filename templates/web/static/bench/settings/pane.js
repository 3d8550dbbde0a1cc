// Every setting: the usual few in front, and the rest by section, with a search box.

import { h, redraw } from "../dom.js";
import { act, on } from "../store.js";
import { mountSettings, settingsNow, settingsShape } from "./forms.js";
import { mountLetterhead } from "./letterhead.js";
import { keyOf, partsOf, shapeAt, startsWith, valueAt } from "./paths.js";

function wordsOf(shape) {
  const parts = [...shape.fields, ...shape.item?.fields ?? []].map(wordsOf);
  return [shape.label, shape.help, shape.key, shape.choices.map(([, words]) => words), parts].join(" ").toLowerCase();
}

function countOf(shape, value) {
  const count = Object.keys(value ?? {}).length;
  return count ? shape.item ? ` (${count})` : ` (${count} set)` : "";
}

/** A setting that the job file has, and Pima does not know, has no field to be cleared in. */
function strays(root, { faults, own }) {
  const known = (path) => shapeAt(root, path) && !(shapeAt(root, path).kind === "group" && isPlain(valueAt(own, path)));
  return faults.filter(({ path }) => !known(path) && valueAt(own, path) != null).map(({ path, words }) => {
    const onclick = () => act("settings", { edits: [{ path, typed: null, was: valueAt(own, path) }] });
    const remove = h("button", { type: "button", onclick }, "Remove it");
    return h("div", { class: "problem" }, h("p", {}, `“${path.join(" ")}”: ${words} `, remove));
  });
}

const isPlain = (value) => typeof value !== "object";

/** `front` are the paths that it shows itself. Gives a function that opens a setting. */
export async function mountAll(element, front, frontPaths, hasLetterhead) {
  const root = await settingsShape();
  const search = h("input", { type: "search", id: "find-setting", placeholder: "Such as prism, tape or licence" });
  const none = h("p", { role: "status" });
  const unknown = h("div");
  const isInFront = (path) => frontPaths.some((own) => startsWith(path, partsOf(own)));
  const sections = root.fields.filter(({ key }) => !isInFront([key])).map((shape) => {
    const [body, count] = [h("div"), h("span", { class: "unit" })];
    const help = shape.help && !shape.item ? h("p", { class: "hint" }, shape.help) : null;
    const details = h("details", { class: "section" }, h("summary", {}, shape.label, count), help, body);
    const without = shape.fields.map(({ key }) => key).filter((key) => isInFront([shape.key, key]));
    return { shape, details, count, without, ready: null, body };
  });
  const open = (section) => {
    section.details.open = true;
    return section.ready ??= mountSettings(section.body, [section.shape.key], { without: section.without });
  };
  for (const section of sections) section.details.ontoggle = () => section.details.open && open(section);
  const letterhead = h("details", { class: "section" }, h("summary", {}, "Letterhead"));
  if (hasLetterhead) mountLetterhead(letterhead);

  /** Within a section, the fields that do not match are put away too. */
  async function filter() {
    const wanted = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (text) => wanted.every((word) => text.includes(word));
    const narrow = (holder, all) => {
      for (const field of holder.querySelectorAll(".setting-group > .setting")) {
        const path = JSON.parse(field.querySelector("[data-key]")?.dataset.key ?? "[]");
        field.hidden = !all && !matches(wordsOf(shapeAt(root, path.slice(0, 2)) ?? root));
      }
    };
    narrow(front, !wanted.length);
    front.classList.toggle("searched", wanted.length > 0);
    letterhead.hidden = !hasLetterhead || !matches("letterhead logo picture");
    for (const section of sections) {
      const fields = section.shape.fields.filter(({ key }) => !section.without.includes(key));
      const whole = matches(section.shape.item ? wordsOf(section.shape) : section.shape.label.toLowerCase());
      section.details.hidden = !whole && !fields.some((own) => matches(wordsOf(own)));
      section.details.open = wanted.length > 0 && !section.details.hidden;
      section.whole = whole;
    }
    await Promise.all(sections.filter((own) => own.details.open).map(open));
    for (const section of sections) narrow(section.body, section.whole);
    const shown = sections.some((own) => !own.details.hidden) || front.querySelector(".setting:not([hidden])");
    none.textContent = shown || !letterhead.hidden ? "" : "No setting has those words.";
  }

  async function summarise() {
    if (!element.checkVisibility()) return;
    const now = await settingsNow().catch(() => null); // the fields say why
    if (!now) return;
    for (const { shape, count } of sections) {
      const isWrong = now.faults.some(({ path }) => path[0] === shape.key);
      count.textContent = countOf(shape, now.own[shape.key]) + (isWrong ? " – needs putting right" : "");
    }
    redraw(unknown, strays(root, now));
  }

  search.oninput = filter;
  const finder = h("p", { class: "finder" }, h("label", { for: "find-setting" }, "Find a setting"), search);
  const rest = [...new Set(sections.map(({ shape }) => shape.topic))].map((topic) => {
    const own = sections.filter(({ shape }) => shape.topic === topic).map(({ details }) => details);
    return h("div", { class: "sections" }, h("h3", {}, topic), own);
  });
  if (hasLetterhead) rest.at(-1).append(letterhead);
  element.append(h("div", { class: "settings" }, finder, unknown, front, none, rest));
  on("state", summarise);
  new ResizeObserver(summarise).observe(element);

  return async function show(path) {
    path = partsOf(path);
    if (search.value) await filter(search.value = "");
    const section = !isInFront(path) && sections.find(({ shape }) => shape.key === path[0]);
    if (section) await (await open(section))();
    const controls = [...element.querySelectorAll("[data-key]")];
    const nearest = path.map((_, at) => keyOf(path.slice(0, path.length - at)))
      .map((key) => controls.find((own) => own.dataset.key === key)).find(Boolean);
    const control = nearest ?? controls.find((own) => JSON.parse(own.dataset.key)[0] === path[0]);
    control?.focus();
    control?.scrollIntoView({ block: "center" });
  };
}
