// A field that holds points in order: clicked on the plan, or typed one by one.

import { h, redraw } from "../dom.js";
import { on, say, tell } from "../store.js";
import { pickFor, stopPicking } from "./picking.js";
import { namesLike, scene } from "./scene.js";

let current = null;

// Clicks go to the form only while it can be seen.
on("tab", ({ name }) => current && (name === "parcels" ? pickFor(current) : stopPicking(current)));

/** `names` is changed in place. A chain that `closes` takes each name once, and is `done` at its first again. */
export function chainField({ label, names, tool, words, closes, changed, done }) {
  const list = h("ol", { class: "chain", "aria-label": label });
  let at = null; // where the next one goes, after one has been taken out of the middle

  function draw() {
    const chip = (name, k) =>
      h(
        "li",
        { class: k === at && "next-here" },
        h("button", { type: "button", "aria-label": `Take out ${name}`, onclick: () => takeOut(k) }, name, " ×"),
      );
    redraw(list, names.map(chip));
    tell("picking");
  }

  function edit(...splice) {
    names.splice(...splice);
    draw();
    changed();
  }

  function takeOut(k) {
    at = k < names.length - 1 ? k : null;
    pickFor(taker);
    edit(k, 1);
    if (!names.length) input.focus();
  }

  const taker = {
    tool,
    words,
    closes,
    names: () => names,
    take(name) {
      if (closes && name === names[0] && names.length > 1) return done();
      if (closes && names.includes(name)) return say(`${name} is on the boundary already.`);
      if (name !== names[(at ?? names.length) - 1]) edit(at === null ? names.length : at++, 0, name);
    },
    back: () => names.length && at !== 0 && edit(at === null ? -1 : --at, 1),
    done() {
      stopPicking(taker);
      done();
    },
  };

  function addTyped() {
    const text = input.value.trim(), isName = (own) => namesLike(own, 1)[0]?.toLowerCase() === own.toLowerCase();
    const parts = isName(text)
      ? [text]
      : text.split(",").flatMap((own) => isName(own.trim()) ? own.trim() : own.split(" "));
    input.value = "";
    for (const part of parts.filter(Boolean)) {
      taker.take(isName(part) && !scene.rows.has(part) ? namesLike(part, 1)[0] : part);
    }
  }

  const input = h("input", {
    "aria-label": `Add to ${label.toLowerCase()} by name`,
    placeholder: "or type their names",
    autocomplete: "off",
    onfocus: () => pickFor(taker),
    onchange: addTyped,
    onkeydown(event) {
      if (event.key !== "Enter" || !input.value.trim()) return;
      event.preventDefault();
      addTyped();
    },
  });
  draw();
  pickFor(current = taker);
  return h("div", { class: "chain-field" }, h("span", {}, label), list, input);
}

export function resumeChain() {
  pickFor(current);
}

export function endChain() {
  stopPicking(current);
  current = null;
}
