// Keeps a slider and its chart on a small screen together. The sizes are in settings.css.
(() => {
  const root = document.documentElement;
  const narrow = matchMedia("(max-width: 900px)");
  const byId = (id) => document.getElementById(id);
  const boxOf = (element) => element.getBoundingClientRect();
  const SLIDER = ".field:has([role=slider])";

  function unfold(all) {
    root.toggleAttribute("data-all-settings", all);
    byId("more-settings").setAttribute("aria-expanded", all);
  }

  function showInSheet(field) {
    const sheet = byId("controls");
    sheet.scrollTop += boxOf(field).top - boxOf(sheet).top - 4;
  }

  svarLab.actions["all-settings"] = () => {
    unfold(!("allSettings" in root.dataset));
    if (svarLab.session.widthChanged()) svarLab.session.refresh();
  };

  // Scrolls as little as it takes, to the chart that is nearest. A slider above the charts stays in view.
  function bringChartTo(field) {
    const floor = "sheet" in root.dataset ? innerHeight - byId("settings").offsetHeight : innerHeight;
    const shifts = [...document.querySelectorAll(".canvas")].map(boxOf)
      .map(({ top, bottom }) => Math.min(top, Math.max(0, bottom - floor)));
    if (!shifts.length) return;
    if (!field.closest("#settings")) return scrollBy(0, Math.min(shifts[0], boxOf(field).top));
    scrollBy(0, shifts.reduce((best, one) => Math.abs(one) < Math.abs(best) ? one : best));
  }

  // When it has moved, and not when it is touched: a finger may only be scrolling past.
  document.addEventListener("svar-lab:changed", ({ detail: keys }) => {
    const field = narrow.matches && document.querySelector(`${SLIDER}[data-field="${CSS.escape(keys.at(-1))}"]`);
    if (!field || document.activeElement.matches("input")) return;
    if ("allSettings" in root.dataset) {
      unfold(false);
      if (field.closest("#settings")) showInSheet(field);
    }
    bringChartTo(field);
  });

  // The sheet opens on the first slider.
  function arrange() {
    const first = document.querySelector(`#controls div.section ${SLIDER}`);
    const isNeeded = Boolean(first ?? document.querySelector(`#controls ${SLIDER}`));
    if (isNeeded === "sheet" in root.dataset) return;
    root.toggleAttribute("data-sheet", isNeeded);
    if (first) showInSheet(first);
  }

  // A reply or an unfolded section may bring sliders, which are mounted a moment later.
  document.addEventListener("svar-lab:settled", arrange);
  for (const kind of ["svar-lab:answered", "toggle"]) document.addEventListener(kind, () => setTimeout(arrange, 100), true);
})();
