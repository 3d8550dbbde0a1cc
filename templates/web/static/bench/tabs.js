import { h } from "./dom.js";
import { on } from "./store.js";

/** Each tab is { name, title, mount(element) }, and is mounted once, before the first state arrives. */
export function mountTabs(element, tabs) {
  const buttons = tabs.map((tab) => h("button", { role: "tab", onclick: () => show(tab.name) }, tab.title));
  const panels = tabs.map((tab) => h("div", { role: "tabpanel", id: `tab-${tab.name}`, "aria-label": tab.title }));
  function show(name) {
    tabs.forEach((tab, number) => {
      buttons[number].setAttribute("aria-selected", tab.name === name);
      panels[number].hidden = tab.name !== name;
    });
  }
  element.append(h("div", { role: "tablist" }, buttons), ...panels);
  tabs.forEach((tab, number) => tab.mount(panels[number]));
  show(tabs[0].name);
  on("show", ({ tab }) => show(tab));
}
