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

  // A link to one entry of a list, such as the glossary, brings it into view.
  document.addEventListener("svar-lab:settled", () => {
    requestAnimationFrame(() => document.querySelector(".sought")?.scrollIntoView({ block: "center" }));
  }, { once: true });
})();
