// Labelled fields, from their descriptions.

import { h } from "./dom.js";

let made = 0;

function control({ name, type, value, choices, required, placeholder, autofocus }, common) {
  common = { ...common, name, required: Boolean(required), autofocus: Boolean(autofocus) };
  if (type === "checkbox") return h("input", { ...common, type, checked: Boolean(value) });
  if (type === "textarea") return h("textarea", { ...common, rows: 4, placeholder }, value);
  if (!choices) return h("input", { ...common, value, placeholder, autocomplete: "off" });
  const pairs = Array.isArray(choices)
    ? choices.map((own) => Array.isArray(own) ? own : [own, own])
    : Object.entries(choices);
  return h("select", common, pairs.map(([own, label]) => h("option", { value: own, selected: own === value }, label)));
}

/** { name, label, value, hint, placeholder, required, type: "checkbox" or "textarea", choices: [[value, label], …] } */
export function field(described, key = null) {
  const id = `field-${++made}`;
  const hint = described.hint && h("p", { class: "hint", id: `${id}-hint` }, described.hint);
  const input = control(described, { id, "aria-describedby": hint?.id, "data-key": key && `${key} ${described.name}` });
  const label = h("label", { for: id }, described.label);
  const isTick = described.type === "checkbox";
  return h("div", { class: isTick ? "field ticked" : "field" }, isTick ? [input, label] : [label, input], hint);
}

/** With what was typed in them before. Fields that share a `group` stand under it. */
export function fieldsOf(described, typed = {}, key = null) {
  return described.map((own, number) => [
    own.group && own.group !== described[number - 1]?.group ? h("p", { class: "field-group" }, own.group) : null,
    field({ ...own, value: typed[own.name] ?? own.value }, key),
  ]);
}

/** Text is trimmed, and a tick is true or false. */
export function valuesOf(form) {
  const named = [...form.querySelectorAll("input[name], select[name], textarea[name]")];
  return Object.fromEntries(named.map((own) => [own.name, own.type === "checkbox" ? own.checked : own.value.trim()]));
}
