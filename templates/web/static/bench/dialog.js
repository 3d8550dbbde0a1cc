import { h } from "./dom.js";
import { fieldsOf, valuesOf } from "./fields.js";
import { keep, kept, showProblem } from "./store.js";

/**
 * Gives the fields' values by name, or null if cancelled. `text` is words or elements. `reason` is true, or its label.
 * `submit(values)` runs on OK: if it throws, the dialog stays open with the problem. With `keepAs`, typing is kept.
 */
export function ask(
  { title, text, fields = [], reason = false, ok = "OK", submit = () => {}, keepAs = null, cancel = true },
) {
  const why = {
    name: "reason",
    label: reason === true ? "Reason" : reason,
    hint: "The report prints it.",
    required: true,
  };
  const typed = (keepAs && kept(keepAs)) || {};
  const problem = h("div");
  const confirm = h("button", { class: "main" }, ok);
  const form = h(
    "form",
    { oninput: () => keepAs && keep(keepAs, valuesOf(form)) },
    h("h2", {}, title),
    typeof text === "string" ? h("p", {}, text) : text,
    fieldsOf([...fields, ...(reason ? [why] : [])], typed),
    problem,
    h(
      "p",
      { class: "actions" },
      confirm,
      cancel && h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
    ),
  );
  const dialog = h("dialog", { class: "ask", "aria-label": title }, form);
  let answer = null;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (confirm.ariaDisabled) return;
    const values = valuesOf(form);
    if (reason && !values.reason) return showProblem("Give a reason.", problem);
    confirm.ariaDisabled = true;
    try {
      await submit(values);
      answer = values;
      dialog.close();
    } catch (fault) {
      showProblem(fault, problem);
      confirm.ariaDisabled = null;
    }
  });
  document.body.append(dialog);
  dialog.showModal();
  form.querySelector("input:focus")?.select();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      // The button that opened it may have gone with the change.
      if (document.activeElement === document.body) document.querySelector("#verdict .verdict")?.focus();
      if (keepAs) keep(keepAs, null);
      resolve(answer);
    });
  });
}
