// Places in the settings, and their values as words.

export const NEW_ENTRY = -1;

export const partsOf = (path) => typeof path === "string" ? path.split(".").filter(Boolean) : path;
export const keyOf = (path) => JSON.stringify(path);
export const isSame = (first, second) => keyOf(first ?? null) === keyOf(second ?? null);
export const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
export const startsWith = (path, start) => start.every((key, at) => key === path[at]);

export function valueAt(values, path) {
  return path.reduce((own, key) => own != null && Object.hasOwn(own, key) ? own[key] : undefined, values);
}

export function shapeAt(shape, path) {
  return path.reduce((own, key) => own?.item ?? own?.fields.find((field) => field.key === key), shape);
}

export function inWords(shape, value) {
  if (value == null) return "";
  if (Array.isArray(value)) return value.map((own) => shape.item ? inWords(shape.item, own) : own).join(", ");
  if (!isRecord(value)) return shape.choices.find(([own]) => own === value)?.[1] ?? String(value);
  if (shape.item) return Object.entries(value).map(([name, own]) => `${name}: ${inWords(shape.item, own)}`).join(", ");
  return shape.fields
    .filter(({ key }) => value[key] != null && key !== "was")
    .map((own) => `${own.label}: ${inWords(own, value[own.key])} ${own.item ? "" : unitOf(own)}`.trim())
    .join(" · ");
}

let gridUnit = "m";

export function setGridUnit(symbol) {
  gridUnit = symbol ?? gridUnit;
}

export const unitOf = (shape) => shape.unit === "grid" ? gridUnit : shape.unit;
