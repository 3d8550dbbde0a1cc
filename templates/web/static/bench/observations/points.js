// The Points tab.

import { ask } from "../dialog.js";
import { act, on } from "../store.js";
import { mountTable } from "./table.js";

function accept({ name, others, cited }) {
  return ask({
    title: `Accept ${name} unchecked`,
    text: "A mistake in its observations would not show. The computation file says that you accepted it, and why.",
    fields: others ? [{ name: "others", type: "checkbox", label: others }] : [],
    reason: true,
    ok: "Accept",
    keepAs: `points.accept.${name}`,
    submit: (values) => act("tables/accept", { ...values, ...cited }),
  });
}

function release({ name, kinds, cited }) {
  return ask({
    title: `Release control point ${name}`,
    text: "It is no longer held, and is computed afresh from the observations.",
    fields: kinds.length > 1 ? [{ name: "kind", label: "Release", choices: kinds }] : [],
    reason: true,
    ok: "Release",
    keepAs: `points.release.${name}`,
    submit: (values) => act("tables/release", { ...values, ...cited }),
  });
}

export function mount(element) {
  const table = mountTable(element, {
    name: "points",
    label: "points",
    empty: "There are no points yet.",
    identify: (row) => row.choice,
    actions: [
      {
        label: "Accept unchecked…",
        key: "Enter",
        can: (row) => row.accept,
        cannot: (row) => `${row.name} is not waiting for a check.`,
        run: accept,
      },
      {
        label: "Release control…",
        key: "Delete",
        can: (row) => row.kinds.length > 0,
        cannot: (row) => `${row.name} is not held as control.`,
        run: release,
      },
    ],
  });
  on("show", ({ tab, points }) => tab === "points" && points && table.goTo({ points }));
}
