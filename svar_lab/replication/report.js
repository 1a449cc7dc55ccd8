// Draws each chart when it nears the screen, and again when the width or the theme changes.
const dark = matchMedia("(prefers-color-scheme: dark)");
const charts = [...document.querySelectorAll(".chart")];
const near = new Set();

function figureOf(chart) {
  const style = getComputedStyle(document.documentElement);
  const text = chart.nextElementSibling.textContent.replace(/"var\((--\w+)\)"/g,
    (_, name) => JSON.stringify(style.getPropertyValue(name).trim()));
  const { data, layouts } = JSON.parse(text);
  const widths = Object.keys(layouts).map(Number);
  const fitting = widths.findLast((width) => width <= chart.clientWidth) ?? widths[0];
  return { data, layout: { ...layouts[fitting], width: chart.clientWidth } };
}

function draw(chart) {
  const state = `${chart.clientWidth} ${dark.matches}`;
  if (!chart.clientWidth || chart.dataset.drawn === state) return;
  chart.dataset.drawn = state;
  const { data, layout } = figureOf(chart);
  Plotly.react(chart, data, layout, { displayModeBar: false, showTips: false });
}

function refresh() {
  // Heights come first, so that a jump to a heading lands where it should.
  for (const chart of charts) chart.style.height = `${figureOf(chart).layout.height}px`;
  near.forEach(draw);
}

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) near[isIntersecting ? "add" : "delete"](target);
  near.forEach(draw);
}, { rootMargin: "600px" });

refresh();
charts.forEach((chart) => watcher.observe(chart));
addEventListener("resize", refresh);
addEventListener("beforeprint", () => charts.forEach(draw));
dark.addEventListener("change", refresh);
