// Choosing one of the named instruments or tapes. Its figures are copied, so the job keeps what it was computed with.

import { h, redraw } from "../dom.js";
import { act, on, state } from "../store.js";
import { settingsNow } from "./forms.js";
import { isSame } from "./paths.js";

const sorted = (values) => Object.entries(values ?? {}).sort();

/** `table` holds the named ones, and `section` is what the job uses. `recordedAt` also takes the name. */
export function namedChoice(label, table, section, recordedAt = null) {
  const select = h("select", { id: `named-${section}`, onchange });
  const element = h("div", { class: "setting", hidden: true }, h("label", { for: select.id }, label), select);
  let [named, own] = [{}, {}];

  function onchange() {
    if (!select.value) return;
    const edits = [{ path: [section], typed: named[select.value], was: own[section] }];
    if (recordedAt) edits.push({ path: recordedAt, typed: select.value, was: own[recordedAt[0]]?.[recordedAt[1]] });
    act("settings", { edits });
  }

  async function update() {
    if (!state || !element.parentElement?.checkVisibility()) return;
    const now = await settingsNow().catch(() => null); // the fields say why
    if (!now) return;
    own = now.own;
    named = { ...now.office[table], ...own[table] };
    const alike = Object.keys(named).filter((name) => isSame(sorted(named[name]), sorted(own[section])));
    const used = alike.find((name) => name === own[recordedAt?.[0]]?.[recordedAt?.[1]]) ?? alike[0];
    const option = (name) => h("option", { value: name, selected: name === used }, name);
    redraw(select, h("option", { value: "" }, "As its own figures say"), Object.keys(named).map(option));
    element.hidden = !Object.keys(named).length;
  }
  on("state", update);
  on("tab", update);
  return element;
}
