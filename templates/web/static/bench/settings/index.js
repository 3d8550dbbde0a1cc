import { h } from "../dom.js";
import { on } from "../store.js";
import { mountSettings } from "./forms.js";
import { namedChoice, PARTICULARS } from "./named.js";
import { mountAll } from "./pane.js";

const JOB = [
  "title",
  "crs",
  "standard",
  "units.distance",
  "units.coordinates",
  "reductions.mean_height",
  "adjustment.method",
];
const INSTRUMENT = ["direction_sd_arcsec", "distance_sd_mm", "distance_sd_ppm", "centring_sd_mm"]
  .map((key) => `instrument.${key}`);

function mount(element) {
  const [job, instrument] = [h("div"), h("div")];
  const named = h(
    "div",
    { class: "setting-group named" },
    namedChoice("One of the office's instruments", "instruments", "instrument", PARTICULARS),
    namedChoice("One of the office's tapes", "tapes", "tape"),
  );
  const front = h("div", {}, job, h("h3", {}, "Instrument"), named, instrument);
  const ready = Promise.all([
    mountAll(element, front, [...JOB, ...INSTRUMENT], true),
    mountSettings(job, [], { only: JOB }),
    mountSettings(instrument, [], { only: INSTRUMENT }),
  ]);
  on("show", async ({ tab, path }) => {
    if (tab !== "settings" || !path) return;
    const [show, ...updates] = await ready;
    await Promise.all(updates.map((update) => update()));
    show(path);
  });
}

export const tabs = [{ name: "settings", title: "Settings", mount, roomy: true }];
