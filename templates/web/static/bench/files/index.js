// The Files tab: what was read from each file, and the job's name.

import { ask } from "../dialog.js";
import { h, redraw } from "../dom.js";
import { act, get, latest, on, say, state } from "../store.js";
import { whenShown } from "../tabs.js";
import { jobEditor } from "./editor.js";

async function add(files) {
  const { added, replaced } = await act("files/add", {}, files);
  say(replaced ? `Replaced ${replaced}. Undo brings the earlier one back.` : `Added ${added}.`);
}

/** Gives null if it is cancelled. */
export function rename({ title = "Rename the job", ok = "Rename" } = {}) {
  const { is_new: isNew, name } = state.draft;
  const hint = isNew
    ? "Its folder in the office. It keeps this name once it is saved."
    : `On its report. In the office it stays ${name}, as its revisions are.`;
  const fields = [{ name: "name", label: isNew ? "Name of the job" : "Title", value: name, hint, required: true }];
  return ask({ title, fields, ok, submit: (values) => act("files/rename", values) });
}

function row({ name, format, holds, remarks, ignored, removable }) {
  const button = (words, key, onclick) =>
    h("button", { "aria-label": `${words} ${name}`, "data-key": key + name, onclick }, words);
  const told = remarks.length > 0 && h(
    "details",
    {},
    h("summary", {}, remarks.length > 1 ? `${remarks.length} remarks` : "1 remark"),
    h("ul", {}, remarks.map((remark) => h("li", {}, remark))),
  );
  return h(
    "tr",
    { class: ignored && "ignored" },
    h("th", { scope: "row" }, name),
    h("td", {}, format, holds && `: ${holds}`, told),
    h(
      "td",
      { class: "figure" },
      button(ignored ? "Use" : "Ignore", "ignore", () => act("files/ignore", { name, ignore: !ignored })),
      removable && button("Remove", "remove", () => act("files/remove", { name })),
    ),
  );
}

/** The lines about one that a finding cites, as they are in the file. */
async function showLines(source) {
  const { title, lines, at } = await get("files/lines", { source });
  const rows = lines.map(([number, text]) =>
    h("tr", { class: number === at && "here" }, h("th", {}, number), h("td", {}, text))
  );
  const text = h("div", { class: "wide", tabindex: 0 }, h("table", { class: "source" }, rows));
  ask({ title, text, ok: "Close", cancel: false });
}

function takeDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files") && !event.defaultPrevented;
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    if (!hasFiles(event)) return;
    event.preventDefault();
    add([...event.dataTransfer.files]);
  });
}

function mount(element) {
  const list = h("div");
  const editor = jobEditor();
  const picker = h("input", { type: "file", multiple: true, hidden: true, "aria-label": "Files to add" });
  const adder = h("button", { onclick: () => picker.click() }, "Add files…");
  picker.onchange = () => add([...picker.files]).finally(() => picker.value = "");
  const actions = h(
    "div",
    { class: "actions" },
    adder,
    h("button", { onclick: () => rename() }, "Rename the job…"),
    picker,
  );
  element.append(actions, list, editor.element);
  takeDrops();
  whenShown("files", async () => {
    const { files, takes_more: takesMore, text, version } = await latest("files");
    adder.hidden = !takesMore;
    const none = h("p", { class: "hint" }, "No files yet. Drop them anywhere on this page, or add them here.");
    redraw(list, files.length ? h("table", { "aria-label": "Files" }, files.map(row)) : none);
    editor.follow(text, version);
  });
  on("show", ({ tab, edit }) => tab === "files" && edit !== undefined && editor.open(Number(edit)));
  on("lines", showLines);
}

export const tabs = [{ name: "files", title: "Files", mount }];
