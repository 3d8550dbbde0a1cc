// The dialog for one entry of a list or a named table. It is not modal, so that beacons can be clicked on the plan.

import { h } from "../dom.js";
import { act, keep, kept, post, showProblem } from "../store.js";
import { build } from "./builder.js";
import { field } from "./inputs.js";
import { keyOf, NEW_ENTRY, startsWith, valueAt } from "./paths.js";

const NAME = ["name of the entry"];

/** How entries are changed where the list is the job's own. */
export function storedEntries(options = {}) {
  return {
    async edit(shape, path, key, value, start) {
      await askForEntry(shape, path, key, value, { start, ...options });
    },
    async remove(path, key, value) {
      await act("settings", { edits: [{ path: [...path, key], typed: null, was: value[key] }] });
    },
  };
}

function without(value, key) {
  const rest = Object.entries(value).filter(([own]) => own !== String(key));
  return Array.isArray(value) ? rest.map(([, own]) => own) : Object.fromEntries(rest);
}

/** And where the list is part of an entry that is still in its dialog. Each gives the list as it becomes. */
const heldEntries = (holder) => ({
  async edit(shape, path, key, value) {
    const answer = await askForEntry(shape, [...holder, ...path], key, value, { isHeld: true });
    if (!answer) return undefined;
    if (shape.kind === "table") return { ...without(value ?? {}, key), [answer.name]: answer.typed };
    return key === NEW_ENTRY ? [...value ?? [], answer.typed] : value.with(key, answer.typed);
  },
  remove: (_path, key, value) => without(value, key),
});

/** `value` is the whole list. Gives { name, typed } once it is sound, and stored unless it is held; or null. */
export function askForEntry(shape, path, key, value, { start, title, mustCompute, isHeld } = {}) {
  const isTable = shape.kind === "table";
  const was = valueAt(value, [key]) ?? null;
  const keepAs = `entry ${keyOf([...path, key, was])}`;
  const entry = build(shape.item, [], heldEntries([...path, isTable ? "?" : 0]));
  const nameShape = { ...shape.item, kind: "text", choices: [], label: shape.name_label };
  const name = isTable && field({ ...nameShape, key: shape.key === "files" ? "file" : "" }, NAME);
  const before = kept(keepAs) ?? { name: key === NEW_ENTRY ? "" : key, typed: was ?? start };
  entry.show(before.typed);
  if (name) name.show(before.name);
  const read = () => ({ name: name ? name.read().trim() : key, typed: entry.read() });
  const problem = h("div");
  const left = new Set();
  let [answer, checks] = [null, 0];

  function edits() {
    const { name: at, typed } = read();
    // A held entry is checked as if it were the only one of its list.
    if (isHeld) return [{ path: [...path, isTable ? at || "?" : 0], typed }];
    const renamed = isTable && was !== null && at !== key ? [{ path: [...path, key], typed: null, was }] : [];
    return [...renamed, { path: [...path, isTable ? at || "?" : key], typed, was: renamed.length ? null : was }];
  }

  const ownFaults = ({ faults }) => faults.filter((fault) => !isHeld || fault.path.length > path.length);

  /** Until Save, only the fields that have been left are told off. */
  function mark(faults, all) {
    const within = faults.map((own) => ({ ...own, path: own.path.slice(path.length + 1) }));
    const isLeft = (fault) => [...left].some((own) => startsWith(fault.path, JSON.parse(own)));
    entry.faults(within.filter((fault) => all || isLeft(fault)));
    if (name) name.faults(all && !read().name ? [{ path: NAME, words: "This is needed." }] : []);
  }

  async function onfocusout({ target }) {
    if (!target.matches("input, select, textarea") || !dialog.open) return;
    left.add(target.dataset.key ?? "[]");
    const own = ++checks;
    const faults = ownFaults(await post("settings/check", { edits: edits() }));
    if (own === checks) mark(faults, false);
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (save.ariaDisabled) return;
    save.ariaDisabled = true;
    checks++;
    try {
      const isNameless = name && !read().name;
      const sent = { edits: edits(), must_compute: mustCompute };
      const faults = ownFaults(await (isHeld || isNameless ? post("settings/check", sent) : act("settings", sent)));
      checks++;
      mark(faults, true);
      showProblem(null, problem);
      if (!faults.length && !isNameless) {
        answer = read();
        dialog.close();
      }
    } catch (fault) {
      showProblem(fault, problem);
    }
    save.ariaDisabled = null;
    dialog.querySelector("[aria-invalid]")?.focus();
    dialog.querySelector(".fault, .problem")?.scrollIntoView({ block: "nearest" });
  }

  const heading = title ?? `${was === null ? "New" : "Change the"} ${shape.unit}`;
  const save = h("button", { class: "main" }, isHeld ? "OK" : "Apply");
  const form = h(
    "form",
    { onsubmit, onfocusout, oninput: () => keep(keepAs, read()) },
    h("h2", {}, heading),
    h("div", { class: "entry-fields" }, name && name.element, entry.element, problem),
    h("p", { class: "actions" }, save, h("button", { type: "button", onclick: () => dialog.close() }, "Cancel")),
  );
  const onkeydown = (event) => event.key === "Escape" && dialog.close();
  const dialog = h("dialog", { class: "ask entry", "aria-label": heading, onkeydown }, form);
  const opener = document.activeElement;
  if (!isHeld) document.querySelectorAll("dialog.entry").forEach((other) => other.close("put aside"));
  document.body.append(dialog);
  dialog.show();
  if (document.getElementById("plan")?.checkVisibility({ visibilityProperty: true })) {
    for (const input of form.querySelectorAll("[data-points]")) input.placeholder = "Click on the plan, or type";
  }
  form.querySelector("input, select, textarea")?.focus();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(answer);
      if (dialog.returnValue) return;
      keep(keepAs, null);
      const again = [...document.querySelectorAll("button[data-key]")]
        .find((own) => own.dataset.key === opener.dataset.key && own.checkVisibility());
      (opener.isConnected ? opener : again)?.focus();
    });
  });
}
