// The grid of sign restrictions. It writes its own lines, so that no click waits for a reply.
(() => {
  function press(mark, pressed) {
    mark.setAttribute("aria-pressed", pressed);
    svarLab.regions.update(mark.id, { "aria-pressed": String(pressed) });
  }

  svarLab.actions.sign = (clicked) => {
    const wanted = clicked.getAttribute("aria-pressed") !== "true";
    for (const mark of clicked.parentElement.children) press(mark, wanted && mark === clicked);
    const grid = clicked.closest(".sign-grid");
    // By id they are in the order of the shocks, of which the first is the one of interest.
    const lines = [...grid.querySelectorAll('.sign[aria-pressed="true"]')]
      .sort((one, other) => one.id.localeCompare(other.id, "en", { numeric: true }))
      .map((mark) => mark.dataset.line);
    const text = [...lines, ...JSON.parse(grid.dataset.rest)].join("; ");
    svarLab.session.change({ [grid.closest("[data-field]").dataset.field]: text });
  };

  // As in every other box, Enter applies the text. With Shift it starts a line.
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || !event.target.matches?.(".sign-grid ~ * textarea")) return;
    event.preventDefault();
    event.target.blur();
    event.target.focus();
  });

  const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

  document.addEventListener("keydown", (event) => {
    if (!(event.key in STEPS) || !event.target.matches?.(".sign")) return;
    const [down, right] = STEPS[event.key];
    const row = event.target.closest("tr");
    const marks = (of) => [...(of?.querySelectorAll(".sign") ?? [])];
    const next = row.parentElement.rows[row.sectionRowIndex + down];
    marks(next)[marks(row).indexOf(event.target) + right]?.focus();
    event.preventDefault();
    event.stopPropagation();
  }, true);
})();
