// How the plan and the tables share the room.

import { h } from "./dom.js";
import { keep, kept, on } from "./store.js";

export function mountLayout(bench) {
  let chosen = kept("layout") ?? "both"; // for the tabs that do not ask for room
  let isRoomy = false;
  const buttons = Object.entries({ plan: "Large plan", tables: "Large table" }).map(([layout, words]) =>
    h(
      "button",
      { "data-layout": layout, onclick: () => pick(bench.dataset.layout === layout ? "both" : layout) },
      words,
    )
  );

  function use(layout) {
    bench.dataset.layout = layout;
    for (const button of buttons) button.ariaPressed = button.dataset.layout === layout;
  }

  function pick(layout) {
    if (!isRoomy) keep("layout", chosen = layout);
    use(layout);
  }

  bench.querySelector(".tab-bar").append(
    h("div", { class: "layouts", role: "group", "aria-label": "Layout" }, buttons),
  );
  on("tab", ({ roomy }) => {
    isRoomy = Boolean(roomy);
    use(isRoomy ? "tables" : chosen);
  });
  // What is asked for must be in sight.
  on("show", () => bench.dataset.layout === "plan" && pick("both"));
  on("choose", ({ by }) => by === "verdict" && bench.dataset.layout === "tables" && pick("both"));
}
