// Live fields for the settings, for any pane. Each is checked and stored as it is left.

import { h } from "../dom.js";
import { act, busy, get, keep, kept, on, refresh, showProblem, state } from "../store.js";
import { build } from "./builder.js";
import { askForEntry, storedEntries } from "./entry.js";
import { showFaults, suggest } from "./inputs.js";
import { isSame, keyOf, NEW_ENTRY, partsOf, setGridUnit, shapeAt, startsWith, valueAt } from "./paths.js";

const KEPT_AS = "settings typed";
const mounted = new Set();
// By path: what was typed and is not stored yet, or is wrong.
const waiting = new Map(Object.entries(kept(KEPT_AS) ?? {}));
let [shape, fetched, fetchedFor, turnedDown] = [null, null, undefined, []];
let storing = Promise.resolve();

export const settingsShape = () => shape ??= get("settings/shape");

/** { own, office, faults }, as of the latest computation. */
export function settingsNow() {
  if (fetched && fetchedFor === state) return fetched;
  fetchedFor = state;
  return fetched = get("settings").then((now) => {
    suggest(now.suggested);
    setGridUnit(state?.unit);
    return now;
  });
}

/** Until the answer is that of the latest computation. */
async function newest() {
  const asked = settingsNow();
  const now = await asked;
  return asked === settingsNow() ? now : newest();
}

/** The path of a setting that was typed, and could not be stored. */
export const unstoredSetting = () => waiting.values().next().value?.path;

const remember = () => keep(KEPT_AS, waiting.size ? Object.fromEntries(waiting) : null);
const updateAll = () => Promise.all([...mounted].map((update) => update()));

async function store() {
  if (!waiting.size) return;
  const edits = [...waiting.values()];
  const settle = (edit, isStored) => {
    const typedSince = waiting.get(keyOf(edit.path));
    if (typedSince === edit || !isStored) waiting.delete(keyOf(edit.path));
    else if (typedSince) return typedSince;
  };
  try {
    const { faults, stored } = await act("settings", { edits, partly: true });
    const { own } = await newest();
    turnedDown = faults;
    for (const edit of edits.filter(({ path }) => stored.some((done) => isSame(done, path)))) {
      const typedSince = settle(edit, true);
      if (typedSince) typedSince.was = valueAt(own, edit.path);
    }
  } catch (problem) {
    // What was changed elsewhere is shown in place of what was typed. If Pima has stopped, the typing is kept.
    if (problem.values) {
      const { own } = await refresh().then(newest);
      for (const edit of edits) if (!isSame(edit.was, valueAt(own, edit.path))) settle(edit, false);
    }
    showProblem(problem);
  }
  remember();
  await updateAll();
}

function liveField(own, path, options) {
  const part = build(own, path, storedEntries(options));
  let [was, shown, drawn] = [undefined, undefined, null];
  if (!part.isList) {
    part.element.addEventListener("input", () => {
      const earlier = waiting.get(keyOf(path));
      if (part.isUnfinished?.()) waiting.delete(keyOf(path));
      else waiting.set(keyOf(path), { path, typed: part.read(), was: earlier ? earlier.was : was });
      remember();
    });
    const leave = () => waiting.has(keyOf(path)) && busy(storing = storing.then(store, store));
    part.element.addEventListener("focusout", ({ relatedTarget }) => {
      if (part.element.contains(relatedTarget)) return;
      if (relatedTarget && part.isUnfinished?.()) part.show(...shown);
      leave();
    });
    part.element.addEventListener("change", leave);
  }
  function update(now, faults) {
    const typed = waiting.get(keyOf(path));
    was = valueAt(now.own, path);
    shown = [typed ? typed.typed : was, valueAt(now.office, path), state?.unit];
    // The field in hand is left alone unless its value has really changed, or the caret would jump.
    const isInHand = !part.isList && drawn && part.element.contains(document.activeElement);
    const isAsTyped = typed || String(part.read()) === String(was ?? "");
    const isLeftAlone = isInHand && isAsTyped || part.isUnfinished?.();
    if (!isLeftAlone && (keyOf(shown) !== drawn || !(part.isList || isAsTyped))) {
      part.show(...shown);
      drawn = keyOf(shown);
    }
    part.faults(faults);
  }
  return { element: part.element, update };
}

/** `path` is a section, a setting or a list; `only` and `without` choose among a section's keys. */
export async function mountSettings(element, path, { only, without = [], ...options } = {}) {
  path = partsOf(path);
  const own = shapeAt(await settingsShape(), path);
  const keys = (only ?? own.fields.map(({ key }) => key)).filter((key) => !without.includes(key));
  const paths = own.kind === "group" ? keys.map((key) => [...path, ...partsOf(key)]) : [path];
  const root = await settingsShape();
  const fields = paths.map((at) => liveField(shapeAt(root, at), at, options));
  const problems = h("div", { class: "across" });
  const form = h("div", { class: "setting-group", inert: true }, fields.map((field) => field.element), problems);
  element.append(form);

  async function update() {
    if (!form.isConnected) return mounted.delete(update);
    if (!state || !form.checkVisibility()) return;
    try {
      const now = await newest();
      const held = turnedDown.filter((fault) => [...waiting.values()].some((edit) => bearsOn(edit, fault)));
      const faults = [...now.faults.filter((fault) => !waiting.has(keyOf(fault.path))), ...held];
      for (const field of fields) field.update(now, faults);
      const isOfSection = (fault) => paths.some((at) => isSame(at.slice(0, -1), fault.path));
      showFaults(problems, null, faults.filter(isOfSection));
      form.inert = false;
    } catch (problem) {
      showProblem(problem, problems);
    }
  }
  // It has no size while its tab or section is closed.
  new ResizeObserver(() => {
    mounted.add(update);
    update();
  }).observe(form);
  await update();
  return update;
}

const bearsOn = (edit, fault) => startsWith(edit.path, fault.path) || startsWith(fault.path, edit.path);

/** A dialog for a new entry of a list, or for that `number`. Gives true if it was saved. */
export async function editEntry(path, { number = NEW_ENTRY, value, ...options } = {}) {
  path = partsOf(path);
  const [root, { own }] = await Promise.all([settingsShape(), newest()]);
  const answer = await askForEntry(shapeAt(root, path), path, number, valueAt(own, path), { start: value, ...options });
  return Boolean(answer);
}

export async function removeEntry(path, number) {
  path = partsOf(path);
  await storedEntries().remove(path, number, valueAt((await newest()).own, path));
}

let isFirst = true;
on("state", () => {
  updateAll();
  // What was typed before a reload is checked, and stored if it is sound.
  if (isFirst) storing = storing.then(store, store);
  isFirst = false;
});
