// Themes and pictures. A figure names its colours as var(--name); they are filled in here.
window.svarLab = {};

svarLab.charts = (() => {
  const root = document.documentElement;
  const PRINT = { ink: "#111111", muted: "#555555", grid: "#e2e2e2", surface: "#ffffff" };
  const figures = new Map(); // By the graph's id, as the server sent them.
  let revision = 0;

  function coloured(figure, colourOf) {
    const text = JSON.stringify(figure).replace(/"var\(--(ink|muted|grid|surface)\)"/g,
      (_, name) => JSON.stringify(colourOf(name)));
    return JSON.parse(text);
  }

  // The one place where a figure becomes what is on the screen.
  function dress(id, figure) {
    figures.set(id, figure);
    const style = getComputedStyle(root);
    const dressed = coloured(figure, (name) => style.getPropertyValue(`--${name}`).trim());
    dressed.layout.meta = figure.revision = ++revision;
    return dressed;
  }

  function redraw() {
    for (const [id, figure] of figures) dash_clientside.set_props(id, { figure: dress(id, figure) });
  }

  const plotOf = (id) => document.getElementById(id)?.querySelector(".js-plotly-plot");

  function allDrawn() {
    return [...figures].every(([id, figure]) => {
      const plot = plotOf(id);
      return plot?.layout?.meta === figure.revision && plot.querySelector(".main-svg");
    });
  }

  // Pictures are for papers and slides: black on white, with the card's title.
  function picture(card, format) {
    const id = `chart:${card}`;
    const figure = coloured(figures.get(id), (name) => PRINT[name]);
    const { layout } = figure;
    const title = document.getElementById(`title:${card}`).innerHTML;
    const height = plotOf(id).clientHeight + 36;
    layout.paper_bgcolor = PRINT.surface;
    layout.title = { text: title, x: 0.01, y: 1, yanchor: "top", pad: { t: 12 } };
    layout.margin.t += 36;
    layout.legend.y = 1 - 36 / height;
    const width = Math.max(plotOf(id).clientWidth, 700);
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

  return { figures, dress, redraw, allDrawn, picture, setTheme, switchTheme };
})();

// Storage may be full or forbidden; the page then works without its memory.
svarLab.remember = (storage, name, value) => {
  try {
    window[storage].setItem(`svar-lab/1/${name}`, JSON.stringify(value));
  } catch {}
};
svarLab.recall = (storage, name) => {
  try {
    return JSON.parse(window[storage].getItem(`svar-lab/1/${name}`));
  } catch {
    return null;
  }
};

document.documentElement.dataset.theme = svarLab.recall("localStorage", "theme")
  ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
