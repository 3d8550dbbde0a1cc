// The Observations tab.

import { ask } from "../dialog.js";
import { h } from "../dom.js";
import { act, get, on, say, tell } from "../store.js";
import { mountTable } from "./table.js";

/** The line as it is in the file, so that a value can be compared without leaving the dialog. */
async function rawLine(source) {
  const { lines, at } = await get("files/lines", { source }).catch(() => ({ lines: [] }));
  const text = lines.find(([number]) => number === at)?.[1];
  return text && h("pre", { class: "raw-line", "aria-label": "The line in the file" }, text.slice(0, 240));
}

async function correct({ name, place, source, fields, scopes, cited }) {
  const scope = { name: "scope", label: "A name, target height or prism applies to", choices: scopes };
  const words = h(
    "p",
    { class: "correcting" },
    `${place}. Type the true value. The file is not changed.`,
  );
  return ask({
    title: `Correct ${name}`,
    text: [words, await rawLine(source)],
    fields: scopes.length > 1 ? [...fields, scope] : fields,
    reason: true,
    ok: "Correct",
    keepAs: `observations.correct.${source}.${cited.row}`,
    submit: (values) => act("tables/correct", { ...values, ...cited }),
  });
}

function exclude({ name, place, source, kinds, alike, cited }) {
  const together = alike > 1 ? ` That line has ${alike} pointings to this target, and they are left out together.` : "";
  return ask({
    title: `Exclude ${name}`,
    text: `${place}. It is left out of the computation, and listed with your reason.${together}`,
    fields: kinds.length > 1 ? [{ name: "kind", label: "Leave out", choices: kinds }] : [],
    reason: true,
    ok: "Exclude",
    keepAs: `observations.exclude.${source}.${cited.row}`,
    submit: (values) => act("tables/exclude", { ...values, ...cited }),
  });
}

async function confirmSlip(slip, table) {
  const { title, words, fields, source, cited } = await get("tables/slip", { slip });
  await table.goTo({ source });
  const confirmed = { name: "confirmed", type: "checkbox", required: true, label: "The field book bears this out" };
  const done = await ask({
    title,
    text: [h("p", {}, words), await rawLine(source)],
    fields: [...fields, {
      ...confirmed,
      hint: "If the book has another value, type that. A value that only fits is no check.",
    }],
    reason: true,
    ok: "Correct",
    keepAs: `observations.slip.${source}`,
    submit: (values) => act("tables/slip", { ...values, ...cited }),
  });
  if (done) table.focus();
}

export function mount(element) {
  const actions = [
    { label: "Correct…", key: "Enter", run: correct },
    { label: "Exclude…", key: "Delete", run: exclude },
    { label: "Show in file", run: ({ source }) => tell("lines", source) },
  ];
  const table = mountTable(element, {
    name: "observations",
    label: "observations",
    empty: "No observations have been read. Add a field file, or type a field book.",
    actions,
    noteButtons: ({ slip }) => slip != null && h("button", { onclick: () => confirmSlip(slip, table) }, "Apply that…"),
  });
  on("show", async (asked) => {
    if (asked.tab !== "observations") return;
    if (asked.slip != null) return confirmSlip(asked.slip, table);
    if (!asked.source) return;
    const row = await table.goTo({ source: asked.source });
    if (!asked.correct && !asked.exclude) return;
    if (row) table.run(actions[asked.correct ? 0 : 1]);
    else say("No observation is on that line.");
  });
}
