// A long table of which only the rows in view are in the page. It is one stop for Tab; the arrows move in it.

import { h, redraw } from "../dom.js";

const ROW_HEIGHT = 26; // as in observations.css
const SPARE_ROWS = 25; // drawn beyond each edge, so that a little scrolling needs no request
const PADDING_CH = 2;
const PINNED = ["status", "station", "target", "name"];
const MOST_PINNED = 0.4; // of the table's width
const MARKS = { suspect: "?", corrected: "*" };

/** `on` has load(first, count), move(position), key(event) and sort(key). */
export function makeGrid(name, label, on) {
  const head = h("thead", { onkeydown: amongHeadings });
  const body = h("tbody");
  const table = h("table", { role: "grid", tabindex: 0, "aria-label": label, onkeydown }, head, body);
  const element = h("div", { class: "long-table", tabindex: -1, onscroll: fill }, table);
  let page = { first: 0, rows: [], shown: 0, columns: [] };
  let current = null; // a position

  const inView = () => Math.max(Math.floor((element.clientHeight - head.offsetHeight) / ROW_HEIGHT), 1);
  const top = () => Math.floor(element.scrollTop / ROW_HEIGHT);
  const wanted = (from = top()) => [Math.max(from - SPARE_ROWS, 0), inView() + 2 * SPARE_ROWS];

  function fill() {
    const last = Math.min(top() + inView() + 1, page.shown);
    if (top() < page.first || last > page.first + page.rows.length) on.load(...wanted());
  }

  function onkeydown(event) {
    if (event.target !== table || event.ctrlKey && event.key.length === 1) return;
    const at = current ?? -1;
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: inView(), PageUp: -inView(), Home: -Infinity, End: Infinity };
    if (!(event.key in steps)) return on.key(event);
    event.preventDefault();
    if (page.shown) on.move(Math.min(Math.max(at + steps[event.key], 0), page.shown - 1));
  }

  function amongHeadings(event) {
    const buttons = [...head.querySelectorAll("button")];
    const next = buttons[buttons.indexOf(event.target) + { ArrowLeft: -1, ArrowRight: 1 }[event.key]];
    if (!next) return;
    event.preventDefault();
    next.focus();
  }

  function heading(column, number, view) {
    const isSorted = view.sort === column.key;
    const words = [
      column.title,
      column.unit && h("small", {}, ` ${column.unit}`),
      isSorted && (view.descending ? " ▼" : " ▲"),
    ];
    const button = h("button", {
      tabindex: number ? -1 : 0,
      "data-key": column.key,
      onclick: () => on.sort(column.key),
    }, words);
    const order = isSorted && (view.descending ? "descending" : "ascending");
    const cell = h("th", { scope: "col", class: column.figure && "figure", "aria-sort": order }, button);
    const title = column.title.length + column.unit.length * 0.9 + isSorted * 2;
    cell.style.width = `${Math.max(column.width * (column.figure ? 0.97 : 0.93), title * 0.93) + PADDING_CH}ch`;
    return cell;
  }

  function rowOf(row, position) {
    const cells = page.columns.map(({ key, figure }, number) => {
      const mark = row.cells[number] && row.marks?.[key];
      const sign = MARKS[mark] && h("sup", { "aria-hidden": "true" }, MARKS[mark]);
      return h("td", { class: [figure && "figure", key, mark].filter(Boolean).join(" ") }, row.cells[number], sign);
    });
    return h("tr", {
      id: `${name}-row-${position}`,
      class: row.cells[0].split(/[, ]/)[0],
      "aria-rowindex": position + 2,
      onclick: () => on.move(position),
      ondblclick: () => on.key({ key: "Enter", preventDefault() {} }),
    }, cells);
  }

  function spacer(rows) {
    const row = h("tr", { class: "spacer", "aria-hidden": "true" });
    row.style.height = `${rows * ROW_HEIGHT}px`;
    return row;
  }

  function draw(fetched, view) {
    page = fetched;
    table.ariaRowCount = page.shown + 1;
    redraw(head, h("tr", { "aria-rowindex": 1 }, page.columns.map((own, number) => heading(own, number, view))));
    const after = page.shown - page.first - page.rows.length;
    body.replaceChildren(spacer(page.first), ...page.rows.map((own, k) => rowOf(own, page.first + k)), spacer(after));
    pin();
    mark(current);
  }

  function pin() {
    let left = 0;
    const offsets = page.columns.map(({ key }, number) => {
      const width = head.rows[0].cells[number].getBoundingClientRect().width;
      const fits = PINNED.includes(key) && left + width < MOST_PINNED * element.clientWidth;
      return fits ? (left += width) - width : null;
    });
    for (const cell of table.querySelectorAll("th, td")) {
      if (offsets[cell.cellIndex] === null) continue;
      cell.classList.add("pinned");
      cell.style.left = `${offsets[cell.cellIndex]}px`;
    }
  }

  function mark(position) {
    current = position;
    body.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    const row = position !== null && document.getElementById(`${name}-row-${position}`);
    if (row) row.ariaSelected = true;
    table.setAttribute("aria-activedescendant", row ? row.id : "");
  }

  /** The row at a position, fetched if need be, and scrolled into view. */
  async function reveal(position) {
    const isFar = position < top() - 1 || position > top() + inView();
    const from = isFar
      ? position - Math.floor(inView() / 2)
      : Math.min(Math.max(top(), position - inView() + 1), position);
    if (!page.rows[position - page.first]) await on.load(...wanted(from));
    if (from !== top() || from === position) element.scrollTop = from * ROW_HEIGHT;
    return page.rows[position - page.first];
  }

  // A note on the chosen row takes room from the table, and must not cover that row.
  let fitted = 0;
  new ResizeObserver(() => {
    if (!element.clientHeight || !page.shown) return;
    const row = current === null ? -1 : current - top();
    if (row >= inView() && row <= fitted) element.scrollTop = (current - inView() + 1) * ROW_HEIGHT;
    fitted = inView();
    fill();
  }).observe(element);
  return { element, draw, mark, reveal, wanted, focus: () => table.focus({ preventScroll: true }) };
}
