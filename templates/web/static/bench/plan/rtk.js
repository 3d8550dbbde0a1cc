// The RTK tab: the fit to the old beacons, and repeat visits.

import { ask } from "../dialog.js";
import { h, redraw } from "../dom.js";
import { mountSettings } from "../settings/forms.js";
import { act, latest } from "../store.js";
import { whenShown } from "../tabs.js";
import { action, figures, sheetTable, table } from "./table.js";

const found = h("div");

function leaveOut(name) {
  return action("Leave out", name, () =>
    ask({
      title: `Leave ${name} out of the fit`,
      text: `Its listed coordinates are set aside, and ${name} is surveyed as a new point.`,
      reason: true,
      ok: "Leave out",
      keepAs: `plan.leave-out ${name}`,
      submit: ({ reason }) => act("plan/rtk/leave-out", { name, reason }),
    }));
}

function leftOutRow([name, reason]) {
  return {
    choice: { points: [name] },
    cells: [name, reason, action("Put back", name, () => act("plan/rtk/put-back", { name }))],
  };
}

async function load() {
  const { fits, leftOut, repeats, sessions, unit, once, unlisted } = await latest("plan/rtk");
  const hint = (words) => h("p", { class: "hint" }, words);
  redraw(
    found,
    !fits.length && hint("There is no fit to show until the job has RTK positions, and computes."),
    fits.map((fit) => [
      fits.length > 1 && h("h3", {}, `From ${fit.name}`),
      figures(fit.figures),
      fit.table && hint(`Each visit as fitted, less the given value, in ${unit}. The plan draws them as arrows.`),
      sheetTable("Old beacons", fit.table, leaveOut),
    ]),
    leftOut.length > 0 && table("Left out", ["<Left out", "<Reason", "<"], leftOut.map(leftOutRow)),
    fits.length > 0 && [
      h("h3", {}, "Repeat visits"),
      hint(repeats ? `Each visit less the final value, in ${unit}.` : "No new point was visited twice."),
      once > 0 && hint(`Visited only once: ${once.toLocaleString("en")}.`),
      sheetTable("Repeat visits", repeats),
      unlisted > 0 && hint(`${unlisted.toLocaleString("en")} more are in the Observations tab.`),
    ],
    sessions && [h("h3", {}, "Sessions"), table("Sessions", sessions.heads, sessions.rows.map((cells) => ({ cells })))],
  );
}

export const rtkTab = {
  name: "rtk",
  title: "RTK",
  mount(element) {
    element.classList.add("plan-tab");
    const method = h("div");
    element.append(h("details", {}, h("summary", {}, "Change how it is fitted"), method), found);
    mountSettings(method, "gnss", { only: ["fit", "height_fit", "revisit_minutes", "separate_bases"] });
    whenShown("rtk", load);
  },
};
