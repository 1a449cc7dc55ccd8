// Presentation mode: its switch and its keys. The sizes are in presenting.css and charts.js.
(() => {
  const root = document.documentElement;
  const ARROWS = { ArrowRight: 1, ArrowLeft: -1 };
  const CLICKER = { PageDown: 1, PageUp: -1 };

  function markHeader() {
    const presenting = "present" in root.dataset;
    document.getElementById("present").setAttribute("aria-pressed", presenting);
    for (const link of document.querySelectorAll(".header nav a, .brand")) {
      link.search = presenting ? "?present=1" : "";
    }
  }

  svarLab.actions.present = () => {
    root.toggleAttribute("data-present");
    markHeader();
    svarLab.charts.redraw();
    svarLab.session.refresh();
  };

  // A page with steps of its own marks the buttons; any other goes through its views.
  function turn(direction) {
    const tabs = [...document.querySelectorAll("#tabs button")];
    const current = tabs.findIndex((tab) => tab.getAttribute("aria-pressed") === "true");
    (document.querySelector(`[data-turn="${direction}"]`) ?? tabs[current + direction])?.click();
  }

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (key === "Escape" && target.closest(".help")) return target.blur();
    if (!("present" in root.dataset) || event.altKey || event.ctrlKey || event.metaKey) return;
    if (target.closest("input, textarea") || document.querySelector("[role=dialog]")) return;
    if (key === "Escape") return svarLab.actions.present();
    const direction = CLICKER[key] ?? (!target.closest("[role=slider], .scroller") && ARROWS[key]);
    if (!direction) return;
    event.preventDefault();
    turn(direction);
  }, true);

  document.addEventListener("svar-lab:settled", markHeader);

  // The server spaces rows of panels for a chart of the usual height. Here a chart has what the
  // screen leaves, so the gaps are set again, in the pixels that ticks and titles need.
  const [LINE, AROUND_THE_LINES, LEAST_ROW] = [15, 14, 36];
  const linesIn = (texts) => Math.max(1, ...texts.map((text) => String(text).split("<br>").length));
  const canvasOf = (id) => document.getElementById(id)?.parentNode;
  const fillsTheScreen = (canvas) => canvas && getComputedStyle(canvas).position === "relative";

  svarLab.charts.additions.push((id, { layout }) => {
    const canvas = canvasOf(id);
    if (!("present" in root.dataset) || !fillsTheScreen(canvas)) return;
    const axes = (letter) => Object.keys(layout).filter((name) => name.startsWith(`${letter}axis`)).map((name) => layout[name]);
    const floors = [...new Set(axes("y").map(({ domain }) => domain[0]))].sort();
    if (floors.length < 2) return canvas.style.removeProperty("--least");
    const ticks = linesIn(axes("x").flatMap(({ ticktext = [] }) => ticktext));
    const gap = AROUND_THE_LINES + LINE * (ticks + linesIn(layout.annotations.map(({ text }) => text)));
    const [margins, gaps] = [layout.margin.t + layout.margin.b, gap * (floors.length - 1)];
    canvas.style.setProperty("--least", `${margins + gaps + LEAST_ROW * floors.length}px`);
    const inner = canvas.clientHeight / svarLab.charts.scale() - margins;
    const row = (inner - gaps) / floors.length;
    for (const axis of axes("y")) {
      const floor = floors.indexOf(axis.domain[0]) * (row + gap);
      axis.domain = [floor / inner, Math.min(1, (floor + row) / inner)];
    }
  });

  const heights = new ResizeObserver(() => requestAnimationFrame(() => "present" in root.dataset && svarLab.charts.redraw()));
  const watched = new WeakSet();
  document.addEventListener("svar-lab:settled", () => {
    for (const canvas of [...svarLab.charts.figures.keys()].map(canvasOf)) {
      if (!canvas || watched.has(canvas) || !fillsTheScreen(canvas)) continue;
      watched.add(canvas);
      heights.observe(canvas);
    }
  });

  // A link to one entry of a list, such as the glossary, brings it into view.
  document.addEventListener("svar-lab:settled", () => {
    requestAnimationFrame(() => document.querySelector(".sought")?.scrollIntoView({ block: "center" }));
  }, { once: true });
})();
