import { h } from "../dom.js";
import { on } from "../store.js";

export const tabs = [{ name: "files", title: "Files", mount() {} }];

export function mount(element) {
  on("state", ({ status, words }) => {
    element.replaceChildren(h("div", { class: `verdict ${status}` }, h("h2", {}, status), h("p", {}, words)));
  });
}
