// Puts figures on the screen. Plotly is called directly: by way of Dash's store and React, a
// slider's reply would be drawn about 40 ms later.
svarLab.plots = (() => {
  const CONFIG = { displayModeBar: false, showTips: false };
  const ONLY_THE_CURVES = { transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  const plots = new Map(); // By the id of the element that holds it.

  // Everything but the curves' heights, if nothing else on the chart depends on those.
  function outlineOf({ data, layout }) {
    const hasFixedScale = ({ yaxis = "y" }) => layout[yaxis.replace("y", "yaxis")]?.range;
    const isCurve = (trace) => (trace.type ?? "scatter") === "scatter" && hasFixedScale(trace);
    if (!data.every(isCurve)) return null;
    return JSON.stringify([layout, data.map(({ y, ...rest }) => [rest, y.map((one) => one === null)])]);
  }

  // Redrawing the curves alone takes a third of the time that axes, legend and titles add up to.
  function paint(plot, figure) {
    svarLab.curves.prepare(figure.data);
    const outline = outlineOf(figure);
    const unchanged = outline && outline === plot.outline;
    plot.outline = outline;
    if (!unchanged) return Plotly.react(plot.element, figure.data, figure.layout, CONFIG);
    if (svarLab.curves.move(plot.element, figure.data)) return;
    return Plotly.animate(plot.element, { data: figure.data.map(({ y }) => ({ y })) }, ONLY_THE_CURVES);
  }

  const sizeOf = ({ element }) => `${element.clientWidth}x${element.clientHeight}`;

  async function draw(plot) {
    if (plot.busy) return;
    plot.busy = true;
    try {
      while (plot.element.clientWidth && (plot.waiting || plot.size !== sizeOf(plot))) {
        const { waiting: figure, size } = plot;
        Object.assign(plot, { waiting: null, size: sizeOf(plot) });
        if (figure) await paint(plot, figure);
        if (size && size !== plot.size) await Plotly.relayout(plot.element, { autosize: true });
      }
    } finally {
      plot.busy = false;
    }
  }

  // React owns the holders and may replace them at any time; the plots inside are ours.
  function attach() {
    for (const [id, plot] of plots) {
      const holder = document.getElementById(id);
      if (holder && window.Plotly) {
        if (plot.element.parentNode !== holder) holder.append(plot.element);
        if (plot.waiting) draw(plot);
      } else if (plot.retired) {
        plots.delete(id);
        plot.watcher.disconnect();
        plot.element.remove();
        window.Plotly?.purge(plot.element);
      }
    }
  }

  function create() {
    const plot = { element: document.createElement("div") };
    plot.watcher = new ResizeObserver(() => requestAnimationFrame(() => draw(plot)));
    plot.watcher.observe(plot.element);
    return plot;
  }

  function show(id, figure) {
    if (!plots.has(id)) plots.set(id, create());
    Object.assign(plots.get(id), { waiting: figure, retired: false });
    queueMicrotask(attach);
  }

  // They stay on the screen until the cards that hold them have gone.
  const retireAll = () => plots.forEach((plot) => (plot.retired = true));

  const allDrawn = () => [...plots.values()].every((plot) => plot.retired || !(plot.waiting || plot.busy));

  return { attach, show, retireAll, allDrawn };
})();
