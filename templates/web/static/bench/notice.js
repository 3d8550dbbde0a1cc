// Telling the user: problems, news, and that Pima is at work.

import { h } from "./dom.js";
import { Problem } from "./server.js";

const NEWS_MS = 6000;
const bench = document.getElementById("bench");
const notices = document.getElementById("notices");
const working = new Set();

export function wordsOf(problem) {
  if (typeof problem === "string") return problem;
  return problem instanceof Problem
    ? problem.message
    : `The page met a fault (${problem}). Reload it: your work is kept.`;
}

/** In `place` if one is given, and null empties that; otherwise over the workbench, until the next change. */
export function showProblem(problem, place = null) {
  const close = !place && h("button", { type: "button", onclick: () => showProblem(null) }, "Close");
  const box = problem && h("div", { class: "problem", role: "alert" }, h("p", {}, wordsOf(problem)), close);
  (place ?? notices).replaceChildren(...(box ? [box] : []));
}

/** A line that goes away by itself, and is read out. */
export function say(words) {
  const line = h("p", { class: "news" }, words);
  notices.replaceChildren(line);
  setTimeout(() => line.remove(), NEWS_MS);
}

function showIfBusy() {
  bench.ariaBusy = working.size > 0;
  document.getElementById("status")?.classList.toggle("busy", working.size > 0);
}

export async function busy(promise) {
  working.add(promise);
  showIfBusy();
  try {
    return await promise;
  } finally {
    working.delete(promise);
    showIfBusy();
  }
}

/** Once what was typed has been stored. */
export async function settled() {
  while (working.size) await Promise.allSettled(working);
}

addEventListener("unhandledrejection", (event) => {
  showProblem(event.reason);
  if (event.reason instanceof Problem) event.preventDefault();
});
