import { h } from "./dom.js";
import { keep, kept, on, state, tell } from "./store.js";

let current = null;

export function isShown(name) {
  return current === name;
}

/** Calls draw(state) after each computation while that tab is shown, and on showing it if it has missed one. */
export function whenShown(name, draw) {
  let drawn = null;
  const update = () => isShown(name) && state !== drawn && draw(drawn = state);
  on("state", update);
  on("tab", update);
}

/** Each tab is { name, title, mount(element), roomy }, and is mounted once, before the first state arrives. */
export function mountTabs(element, tabs) {
  const buttons = tabs.map(({ name, title }) =>
    h("button", {
      role: "tab",
      id: `to-${name}`,
      "aria-controls": `tab-${name}`,
      onclick: () => tell("show", { tab: name }),
    }, title)
  );
  const panels = tabs.map(({ name }) =>
    h("div", { role: "tabpanel", id: `tab-${name}`, "aria-labelledby": `to-${name}` })
  );

  function show(name) {
    if (name === current || !tabs.some((tab) => tab.name === name)) return;
    current = name;
    tabs.forEach((tab, number) => {
      buttons[number].ariaSelected = tab.name === name;
      buttons[number].tabIndex = tab.name === name ? 0 : -1;
      buttons[number].hidden &&= tab.name !== name;
      panels[number].hidden = tab.name !== name;
    });
    keep("tab", name);
    tell("tab", tabs.find((tab) => tab.name === name));
  }

  function onkeydown(event) {
    const offered = buttons.filter((button) => !button.hidden);
    const at = offered.indexOf(event.target);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % offered.length, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    offered.at(to).focus();
    offered.at(to).click();
  }

  element.querySelector(".tab-bar").prepend(h("div", { role: "tablist", "aria-label": "Tables", onkeydown }, buttons));
  element.append(...panels);
  // Before the tabs' own listeners, so that they find their panel shown.
  on("show", ({ tab }) => show(tab));
  on("offer", ({ tab, wanted }) => document.getElementById(`to-${tab}`).hidden = !wanted && !isShown(tab));
  tabs.forEach((tab, number) => tab.mount(panels[number]));
  show(tabs.find((tab) => tab.name === kept("tab"))?.name ?? tabs[0].name);
}
