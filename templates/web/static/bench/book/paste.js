// A pasted block, put into a sheet.

import { Problem } from "../store.js";
import { isBlank } from "./grid.js";

/** A block with headings goes under the same columns, or gives an empty sheet its own. Any other starts at the cell. */
export function pasteInto(sheet, block, row, column, mostRows) {
  const width = Math.max(0, ...block.rows.map((cells) => cells.findLastIndex(Boolean) + 1));
  if (row + block.rows.length > mostRows) throw new Problem(`The grid holds ${mostRows} rows.`);
  let columns = block.columns ?? Array.from({ length: width }, (_, at) => column + at);
  if (block.columns && sheet.rows.every(isBlank)) {
    Object.assign(sheet, { headings: block.own_headings, rows: [] });
    [columns, row] = [[...block.own_headings.keys()], 0];
  } else if (block.columns) sheet.headings = block.headings;
  if (width > columns.length || columns[width - 1] >= sheet.headings.length) {
    throw new Problem(
      "That block is wider than the grid from this cell. Add the columns that it needs, and paste again.",
    );
  }
  while (sheet.rows.length < row + block.rows.length) sheet.rows.push({ line: null, cells: [] });
  for (const own of sheet.rows) own.cells = sheet.headings.map((_, at) => own.cells[at] ?? "");
  block.rows.forEach((cells, down) => {
    const { cells: into } = sheet.rows[row + down];
    columns.forEach((to, from) => into[to] = cells[from] ?? "");
  });
}
