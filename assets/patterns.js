// The grid of a pattern. It writes its own text, so that no press waits for a reply.
(() => {
  const FREE = "*";
  const READABLE = /^(\*|[-−+]?(\d+\.?\d*|\.\d+)(e-?\d+)?)$/;
  const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
  const cellsIn = (part) => [...(part?.querySelectorAll(".cell") ?? [])];

  function set(cell, text) {
    const shown = { "data-cell": text, "aria-label": `${cell.dataset.name}: ${text === FREE ? "free" : text}` };
    cell.dataset.cell = text;
    svarLab.regions.update(cell.id, shown);
    const grid = cell.closest(".pattern-grid");
    const rows = [...grid.querySelectorAll("tbody tr")].map((row) => cellsIn(row).map((one) => one.dataset.cell).join(" "));
    const pattern = [grid.dataset.heading, ...rows].filter(Boolean).join("; ");
    svarLab.session.change({ [grid.closest("[data-field]").dataset.field]: pattern });
  }

  // The marked cell is the grid's one stop for the tab key.
  function mark(cell) {
    for (const one of cellsIn(cell.closest(".pattern-grid"))) one.tabIndex = one === cell ? 0 : -1;
  }

  function edit(cell, text) {
    const box = Object.assign(document.createElement("input"), { className: "cell-editor", value: text });
    box.setAttribute("aria-label", cell.dataset.name);
    let open = true;
    function close(keep, refocus) {
      if (!open) return;
      open = false;
      const typed = box.value.trim().replace("−", "-");
      if (refocus) cell.focus();
      box.remove();
      if (keep && READABLE.test(typed)) set(cell, typed);
    }
    box.addEventListener("blur", () => close(true, false));
    box.addEventListener("input", () => box.classList.toggle("unreadable", !READABLE.test(box.value.trim())));
    box.addEventListener("keydown", (event) => {
      event.stopPropagation();
      if (event.key !== "Enter" && event.key !== "Escape") return;
      event.preventDefault();
      if (event.key === "Escape" || !box.matches(".unreadable")) close(event.key === "Enter", true);
    });
    cell.after(box);
    box.focus();
    return box;
  }

  svarLab.actions.cell = (cell) => {
    mark(cell);
    set(cell, cell.dataset.cell === FREE ? cell.dataset.fixed : FREE);
  };

  svarLab.actions.number = (button) => {
    const cell = button.closest(".pattern-grid").querySelector('.cell[tabindex="0"]');
    edit(cell, cell.dataset.cell).select();
  };

  document.addEventListener("keydown", (event) => {
    const { key, target: cell } = event;
    if (!cell.matches?.(".pattern-grid .cell") || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in STEPS) {
      const [down, right] = STEPS[key];
      const row = cell.closest("tr");
      const next = cellsIn(row.parentElement.rows[row.sectionRowIndex + down])[cellsIn(row).indexOf(cell) + right];
      if (next) mark(next);
      next?.focus();
    } else if ([FREE, "Delete", "Backspace"].includes(key)) set(cell, FREE);
    else if (/^[-\d.]$/.test(key)) edit(cell, key);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }, true);
})();
