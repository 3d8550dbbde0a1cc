// Archived points near the job, to hold as control.

import { h, redraw } from "../dom.js";
import { mountSettings } from "../settings/forms.js";
import { act, keep, kept, latest, say, showProblem, state, tell } from "../store.js";

const headings = (axes) => ["Hold", "Point", "This job calls it", ...axes, "Distance", "Checked", "Job", "Date"];

/** Gives update(), to call whenever the job may have changed. */
export function mountArchived(element) {
  const asked = kept("archive search") ?? { north: "", east: "", radius: "" };
  const [found, problem, taken] = [h("div"), h("div"), h("div")];
  const radius = h("select", { onchange: () => search("radius", radius.value) });
  const units = [h("span"), h("span")];
  const position = (name, words, unit) => {
    const onchange = ({ target }) => search(name, target.value.trim());
    return h("label", {}, words, unit, h("input", { value: asked[name], size: 12, autocomplete: "off", onchange }));
  };
  const where = h(
    "p",
    { class: "actions" },
    h("label", {}, "Within ", radius),
    position("north", "of the job, or of northing", units[0]),
    position("east", "and easting", units[1]),
  );
  const choices = new Map(); // what the user has ticked or named, by job and point

  function search(name, value) {
    keep("archive search", Object.assign(asked, { [name]: value }));
    if (Boolean(asked.north) === Boolean(asked.east)) update();
  }

  function row(offer) {
    const key = JSON.stringify([offer.job, offer.name]);
    const choice = choices.get(key) ?? offer;
    const about = `${offer.name} of ${offer.job}`;
    const onchange = () => choices.set(key, { ticked: tick.checked, called: called.value });
    const tick = h("input", { type: "checkbox", "aria-label": `Hold ${about}`, "data-key": key, onchange });
    const called = h("input", {
      value: choice.called,
      size: 8,
      "aria-label": `What this job calls ${about}`,
      "data-key": `called ${key}`,
      "data-points": "one",
      list: "suggested-points",
      oninput: () => onchange(tick.checked = Boolean(called.value.trim())),
    });
    tick.checked = offer.may_take && choice.ticked;
    const cells = [
      h("td", {}, offer.may_take ? tick : offer.is_sound ? "✓" : "✕"),
      h("th", { scope: "row" }, offer.name),
      h("td", {}, offer.may_take && called, " ", h("span", { class: "remark" }, offer.remark)),
      [offer.north, offer.east, offer.distance].map((own) => h("td", { class: "figure" }, own)),
      h("td", {}, offer.checked),
      h("td", { title: offer.title }, offer.job),
      h("td", { class: "figure" }, offer.date),
    ];
    const pick = () => tick.checked && { job: offer.job, name: offer.name, called: called.value };
    return { element: h("tr", { class: offer.may_take || offer.is_sound ? null : "namesake" }, cells), pick };
  }

  async function hold(rows) {
    try {
      await act("archived", { ...asked, picks: rows.map((own) => own.pick()).filter(Boolean) });
      choices.clear();
      say("They are held as control.");
    } catch (fault) {
      showProblem(fault, problem);
    }
  }

  function advice({ grid, is_placed, more }) {
    if (!grid) {
      const onclick = () => tell("show", { tab: "settings", path: ["crs"] });
      const words = "This job is on a plane, so its coordinates may have nothing to do with another job's. ";
      return [words, h("button", { type: "button", onclick }, "Choose its grid")];
    }
    if (!is_placed && !asked.north) return "Nothing says yet where this job is. Give a rough position to look near.";
    return `On ${grid}, from jobs that passed.${more ? " There are more: choose a smaller distance." : ""}`;
  }

  async function update() {
    try {
      const about = await latest("archived", Boolean(asked.north) === Boolean(asked.east) ? asked : {});
      showProblem(null, problem);
      where.hidden = !about.offers;
      if (!about.offers) return redraw(found, h("p", { class: "hint" }, "It is searched once the job can be read."));
      for (const unit of units) unit.textContent = ` (${state.unit}) `;
      const chosen = String(asked.radius || about.radius);
      redraw(
        radius,
        about.radii.map(([value, words]) => h("option", { value, selected: `${value}` === chosen }, words)),
      );
      const rows = about.offers.map(row);
      const head = h("thead", {}, h("tr", {}, headings(about.axes).map((own) => h("th", { scope: "col" }, own))));
      const table = h(
        "table",
        { "aria-label": "Archived points" },
        head,
        h("tbody", {}, rows.map((own) => own.element)),
      );
      const button = h(
        "button",
        { type: "button", class: "main", onclick: () => hold(rows) },
        "Hold the ticked points",
      );
      redraw(
        found,
        h("p", { class: "hint" }, advice(about)),
        about.offers.some((own) => own.may_take) && h("p", {}, button),
        rows.length ? h("div", { class: "wide" }, table) : h("p", {}, "The archive has nothing to offer here."),
      );
    } catch (fault) {
      showProblem(fault, problem);
    }
  }

  element.append(h("section", { class: "archived" }, h("h3", {}, "From the archive"), where, problem, found, taken));
  mountSettings(taken, "archived_control");
  return update;
}
