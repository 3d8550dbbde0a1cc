// Making elements. Users' text only ever becomes a text node.

/** h("button", { class: "main", onclick }, "Save"). A child may be a list; null and false are left out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false && child !== ""));
  return element;
}

const FOCUSABLE = "a[href], button, input, select, textarea, summary, [tabindex]";

/** Replace what an element holds. Focus stays on the control with the same data-key, id or name, or in the same place. */
export function redraw(element, ...children) {
  const keyOf = (control) => control.dataset.key || control.id || control.name;
  const active = document.activeElement;
  const place = [...element.querySelectorAll(FOCUSABLE)].indexOf(active);
  const { scrollTop, scrollLeft } = element;
  element.replaceChildren(...h("div", {}, children).childNodes);
  Object.assign(element, { scrollTop, scrollLeft });
  if (place < 0) return;
  const controls = [...element.querySelectorAll(FOCUSABLE)];
  const same = keyOf(active) && controls.find((control) => keyOf(control) === keyOf(active));
  (same || controls[place] || controls.at(-1))?.focus({ preventScroll: true });
  if (same?.setSelectionRange && active.selectionStart != null) {
    same.setSelectionRange(active.selectionStart, active.selectionEnd);
  }
}
