// Everything here is a convenience: the forms work without it.
"use strict";

for (const input of document.querySelectorAll("form input[type=file][data-limit]")) {
  input.addEventListener("change", () => {
    const limit = Number(input.dataset.limit);
    const total = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(total > limit ? `Those files come to more than ${limit / 2 ** 20} MB.` : "");
    if (input.reportValidity() && input.files.length) {
      input.form.requestSubmit(document.getElementById(input.dataset.presses));
    }
  });
  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) {
      event.preventDefault();
      document.body.classList.add("dragging");
    }
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length) {
      event.preventDefault();
      input.files = event.dataTransfer.files;
      input.dispatchEvent(new Event("change"));
    }
  });
}

for (const form of document.querySelectorAll("[data-confirm]")) {
  form.addEventListener("submit", (event) => confirm(form.dataset.confirm) || event.preventDefault());
}

document.querySelector("[aria-invalid]")?.focus();

for (const frame of document.querySelectorAll("[data-plan]")) {
  const svg = frame.querySelector("svg");
  const view = svg.viewBox.baseVal;
  const whole = { x: view.x, y: view.y, width: view.width, height: view.height };

  const zoom = (factor, acrossShare = 0.5, downShare = 0.5) => {
    const width = Math.min(Math.max(view.width * factor, whole.width / 200), whole.width);
    const height = (width * whole.height) / whole.width;
    const x = view.x + (view.width - width) * acrossShare;
    const y = view.y + (view.height - height) * downShare;
    Object.assign(view, factor ? { x, y, width, height } : whole);
    // Names and lines keep their size on the screen, so that zooming in separates them.
    const shrink = view.width / whole.width;
    svg.setAttribute("font-size", 10 * shrink);
    for (const shape of svg.querySelectorAll("path, ellipse, rect")) {
      shape.setAttribute("vector-effect", "non-scaling-stroke");
    }
  };

  const pan = (acrossShare, downShare) => {
    view.x += acrossShare * view.width;
    view.y += downShare * view.height;
  };

  for (const button of document.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoom(Number(button.dataset.zoom)));
  }
  frame.addEventListener("wheel", (event) => {
    // Until the plan is clicked, the wheel scrolls the page.
    if (document.activeElement === frame || event.ctrlKey) {
      event.preventDefault();
      const box = svg.getBoundingClientRect();
      zoom(
        event.deltaY > 0 ? 1.2 : 1 / 1.2,
        (event.clientX - box.left) / box.width,
        (event.clientY - box.top) / box.height,
      );
    }
  });
  let last = null;
  frame.addEventListener("pointerdown", (event) => {
    frame.setPointerCapture(event.pointerId);
    last = event;
  });
  frame.addEventListener("pointermove", (event) => {
    if (frame.hasPointerCapture(event.pointerId)) {
      pan((last.clientX - event.clientX) / svg.clientWidth, (last.clientY - event.clientY) / svg.clientHeight);
      last = event;
    }
  });
  const keys = {
    ArrowLeft: () => pan(-0.1, 0),
    ArrowRight: () => pan(0.1, 0),
    ArrowUp: () => pan(0, -0.1),
    ArrowDown: () => pan(0, 0.1),
    "+": () => zoom(0.7),
    "=": () => zoom(0.7),
    "-": () => zoom(1.43),
    0: () => zoom(0),
  };
  frame.addEventListener("keydown", (event) => {
    if (event.key in keys && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      keys[event.key]();
    }
  });
}
