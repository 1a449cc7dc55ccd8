// Themes and pictures. A figure names its colours as var(--name); they are filled in here.
svarLab.charts = (() => {
  const root = document.documentElement;
  const PRINT = { ink: "#111111", muted: "#555555", grid: "#e2e2e2", surface: "#ffffff" };
  const figures = new Map(); // By the graph's id, as the server sent them.
  const PIXELS = new Set(["size", "xshift", "yshift", "ticklen", "l", "r", "t", "b"]);

  // Nested bands darken each other, so a legend needs swatches of the shades that result.
  function addSwatches(id, { data }) {
    for (const band of data.filter((trace) => trace.showlegend && trace.meta?.swatch)) {
      const { name, legendgroup, legendrank, xaxis, yaxis, meta } = band;
      const marker = { symbol: "square", size: 16, color: meta.swatch };
      band.showlegend = false;
      data.push({ name, legendgroup, legendrank, xaxis, yaxis, marker, mode: "markers", x: [null], y: [null] });
    }
  }

  // Each may change the copy of a figure that goes to the screen or into a picture.
  const additions = [addSwatches];

  // These come before them, on the screen only.
  const framings = [];

  function completed(id, first = []) {
    const figure = structuredClone(figures.get(id));
    for (const add of [...first, ...additions]) add(id, figure);
    delete figure.title; // The card's, by which a pinned chart is recognised.
    return figure;
  }

  // Above 1 in presentation mode. The server lays a figure out for the width divided by it.
  const scale = () => Number(getComputedStyle(root).getPropertyValue("--scale")) || 1;

  function enlarge(node, factor, parent) {
    for (const [name, value] of Object.entries(node)) {
      if (value && typeof value === "object") enlarge(value, factor, name);
      else if (typeof value !== "number") continue;
      else if (PIXELS.has(name)) node[name] *= factor;
      else if (name === "width" && parent === "line") node[name] *= factor ** 2;
    }
  }

  function coloured(figure, colourOf) {
    const text = JSON.stringify(figure).replace(/"var\(--(ink|muted|grid|surface)\)"/g,
      (_, name) => JSON.stringify(colourOf(name)));
    return JSON.parse(text);
  }

  // On a dark ground, nested bands add up to nearly the colour of the line that they surround.
  function lightenLinesOnBands({ data }) {
    const banded = new Set(data.filter((trace) => trace.meta?.swatch).map((trace) => trace.xaxis));
    const lighter = (pair) => Math.round(0.55 * parseInt(pair, 16) + 0.45 * 255).toString(16);
    for (const { line, xaxis } of data) {
      if (banded.has(xaxis) && /^#\w{6}$/.test(line?.color)) line.color = line.color.replace(/\w\w/g, lighter);
    }
  }

  // The one place where a figure becomes what is on the screen.
  function show(id, figure) {
    figures.set(id, figure);
    const style = getComputedStyle(root);
    const complete = completed(id, framings);
    if (root.dataset.theme === "dark") lightenLinesOnBands(complete);
    const dressed = coloured(complete, (name) => style.getPropertyValue(`--${name}`).trim());
    if (scale() !== 1) enlarge(dressed, scale());
    svarLab.plots.show(id, dressed);
  }

  function clear() {
    figures.clear();
    svarLab.plots.retireAll();
  }

  const redraw = () => figures.forEach((figure, id) => show(id, figure));

  // Pictures are for papers and slides: black on white, with the card's title.
  function picture(card, format) {
    const id = `chart:${card}`;
    const figure = coloured(completed(id), (name) => PRINT[name]);
    const { layout } = figure;
    const title = document.getElementById(`title:${card}`).innerHTML;
    const height = document.getElementById(id).clientHeight + 36;
    layout.paper_bgcolor = PRINT.surface;
    layout.title = { text: title, x: 0.01, y: 1, yanchor: "top", pad: { t: 12 } };
    layout.margin.t += 36;
    layout.showlegend = true; // On the screen, small charts share one.
    layout.legend.y = 1 - 36 / height;
    const width = Math.max(document.getElementById(id).clientWidth, 700);
    return Plotly.toImage(figure, { format, width, height, scale: format === "png" ? 2 : 1 });
  }

  function setTheme(theme) {
    root.dataset.theme = theme;
    dash_clientside.set_props("theme", { forceColorScheme: theme });
    redraw();
  }

  function switchTheme() {
    const theme = root.dataset.theme === "dark" ? "light" : "dark";
    svarLab.remember("localStorage", "theme", theme);
    setTheme(theme);
  }

  return { figures, additions, framings, scale, show, clear, redraw, picture, setTheme, switchTheme };
})();

document.documentElement.dataset.theme = svarLab.recall("localStorage", "theme")
  ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
document.documentElement.toggleAttribute("data-present", new URLSearchParams(location.search).get("present") === "1");
