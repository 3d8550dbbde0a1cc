// The picture that heads the cover.

import { h, redraw } from "../dom.js";
import { act, get, on, state } from "../store.js";

export function mountLetterhead(element) {
  const address = document.getElementById("bench").dataset.address;
  const shown = h("div");
  const onchange = ({ target }) => act("letterhead", {}, [...target.files]).finally(() => target.value = "");
  const file = h("input", { type: "file", accept: ".png,.jpg,.jpeg,.svg", onchange });
  const choose = h("p", {}, h("label", {}, "A picture for the letterhead (PNG, JPEG or SVG) ", file));
  const body = h("div", { class: "letterhead" }, shown, choose);
  element.append(body);

  async function update() {
    if (!state || !body.checkVisibility()) return;
    const { whose, stamp } = await get("letterhead");
    redraw(
      shown,
      whose && h("img", { src: `${address}/letterhead/picture?${stamp}`, alt: "The letterhead" }),
      whose === "own" && h("button", { type: "button", onclick: () => act("letterhead") }, "Remove it"),
      whose === "office" && h("p", { class: "hint" }, "This is the office's."),
    );
  }
  on("state", update);
  new IntersectionObserver(update).observe(body);
}
