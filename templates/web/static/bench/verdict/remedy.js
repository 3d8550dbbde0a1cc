// A finding's remedy: its fields and its button, and links to where else it can be put right.

import { ask } from "../dialog.js";
import { h } from "../dom.js";
import { fieldsOf, valuesOf } from "../fields.js";
import { act, keep, kept, say, showProblem, tell } from "../store.js";

async function apply(form, values) {
  const { label } = await act("remedy", { name: form.name, values });
  say(`Done: ${label}`);
}

export function inlineForm(form) {
  const key = `remedy ${form.name}`;
  const problem = h("div");
  const element = h(
    "form",
    {
      oninput: () => keep(key, valuesOf(element)),
      onsubmit(event) {
        event.preventDefault();
        apply(form, valuesOf(element)).then(() => keep(key, null), (fault) => showProblem(fault, problem));
      },
    },
    fieldsOf(form.fields, kept(key), key),
    problem,
    h("button", { class: "main", "data-key": key }, form.button),
  );
  return element;
}

/** It asks first, if there is anything to ask. */
export function remedyButton(form, text) {
  const key = `remedy ${form.name}`;
  const { fields, button, opener } = form;
  const submit = (values) => apply(form, values);
  const onclick = () =>
    fields.length ? ask({ title: opener, text, fields, ok: button, keepAs: key, submit }) : submit({});
  return h("button", { "data-key": key, onclick }, fields.length ? `${opener}…` : button);
}

export function linkButton({ label, show }) {
  return h("button", { class: show.tab === "settings" && "link", onclick: () => tell("show", show) }, label);
}
