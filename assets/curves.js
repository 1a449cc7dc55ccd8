// Gives drawn curves new heights, in a tenth of the time that Plotly takes to work out again that
// nothing else has changed. It reads Plotly's axes and points, which are not a public interface:
// a browser test compares the result with a fresh chart, and whatever is unusual is left to Plotly.
svarLab.curves = (() => {
  const MOST_POINTS = 500;

  const isPlain = ({ type = "scatter", mode, fill = "toself", line, y, stackgroup, error_x, error_y }) =>
    type === "scatter" && /^(lines|markers|lines\+markers)$/.test(mode) && fill === "toself"
    && !(line?.shape || stackgroup || error_x || error_y) && y?.length <= MOST_POINTS;

  // Plotly would drop the points that lie nearly on a line, and a moved curve has them all.
  function prepare(data) {
    for (const trace of data.filter(isPlain)) trace.line = { ...trace.line, simplify: false };
  }

  // What moves one trace, or null. Plotly cuts a curve at gaps and thins it beyond the axes.
  function mover(plot, group, { y: heights }) {
    const points = group.__data__;
    const { trace } = points[0];
    const [across, up] = [trace.xaxis, trace.yaxis].map((id) => plot._fullLayout[id.replace(/^./, "$&axis")]);
    const isInside = (y) => typeof y === "number" && up.c2p(y) >= 0 && up.c2p(y) <= up._length;
    const isWhole = points.length === heights.length && points.every(({ x, y }) => Number.isFinite(x) && isInside(y));
    if (!isWhole || !heights.every(isInside) || up.type === "category") return null;
    return () => {
      trace.y = heights;
      points.forEach((point, at) => (point.y = heights[at])); // Tooltips read these.
      const place = ({ x, y }) => `${across.c2p(x)},${up.c2p(y)}`;
      const path = `M${points.map(place).join("L")}`;
      group.querySelector(".js-line")?.setAttribute("d", path);
      if (trace.fill === "toself") group.querySelector(".js-fill").setAttribute("d", `${path}Z`);
      for (const marker of group.querySelectorAll(".point")) {
        marker.setAttribute("transform", `translate(${place(marker.__data__)})`);
      }
    };
  }

  // `data` must differ from what is drawn only in its heights. False if nothing was done.
  function move(plot, data) {
    const groups = new Map([...plot.querySelectorAll(".scatterlayer .trace")]
      .map((group) => [group.__data__?.[0]?.trace?.index, group]));
    const changed = [...data.keys()].filter((at) => String(data[at].y) !== String(plot.data[at].y));
    const movers = changed.map((at) => isPlain(data[at]) && groups.has(at) && mover(plot, groups.get(at), data[at]));
    if (!movers.every(Boolean)) return false;
    for (const at of changed) plot.data[at].y = data[at].y;
    for (const one of movers) one();
    Plotly.Fx.unhover(plot); // An open tooltip has the old numbers.
    return true;
  }

  return { prepare, move };
})();
