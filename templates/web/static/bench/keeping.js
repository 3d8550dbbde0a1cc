// What was typed, but is not yet part of the job. It is stored with the draft, so it survives a reload or a restart.

import { post } from "./server.js";

const PAUSE_MS = 250; // between keystrokes
const RETRY_MS = 3000; // while Pima is stopped
const { address, kept: stored } = document.getElementById("bench").dataset;

// The browser holds each value until the server has it.
let unsent = JSON.parse(localStorage.getItem(address) ?? "{}");
const values = new Map(Object.entries({ ...JSON.parse(stored), ...unsent }));
let timer = null;
let sending = Promise.resolve();

export function kept(name) {
  return values.get(name) ?? undefined;
}

/** Any JSON value; null forgets it. */
export function keep(name, value) {
  values.set(name, value);
  hold({ ...unsent, [name]: value ?? null });
  sendIn(PAUSE_MS);
}

function hold(waiting) {
  unsent = waiting;
  try {
    if (Object.keys(unsent).length) localStorage.setItem(address, JSON.stringify(unsent));
    else localStorage.removeItem(address);
  } catch {
    localStorage.removeItem(address); // too large for the browser; the server still gets it
  }
}

function sendIn(wait) {
  clearTimeout(timer);
  timer = setTimeout(() => sending = sending.then(send), wait);
}

async function send() {
  const sent = unsent;
  if (!Object.keys(sent).length) return;
  try {
    await post("keep", sent);
    if (unsent === sent) hold({});
  } catch (problem) {
    if (!problem.values) sendIn(RETRY_MS);
  }
}

sendIn(0);
