// Runs only inside a page saved for offline use, and shows the frame that its slider points at.
(() => {
  const root = document.documentElement;
  const byId = (id) => document.getElementById(id);
  const { now, frames } = JSON.parse(byId("frames").textContent);
  const slider = byId("position");

  function show() {
    const { position, texts, charts, notices } = frames[slider.value];
    const room = byId("cards").clientWidth - 34;
    slider.ariaValueText = byId("value").textContent = position;
    byId("notices").textContent = notices.join(" ");
    for (const [id, text] of Object.entries(texts)) if (byId(id)) byId(id).textContent = text;
    for (const { id, data, layouts } of charts) {
      const { layout, style } = layouts.findLast(({ width }) => width <= room) ?? layouts[0];
      Object.assign(byId(id).parentNode.style, style);
      svarLab.charts.show(id, { data, layout });
    }
  }

  byId("switch").addEventListener("click", () => {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    show();
  });
  slider.value = frames.findIndex(({ position }) => position === now);
  slider.addEventListener("input", show);
  addEventListener("resize", show);
  show();
})();
