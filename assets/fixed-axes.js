// Axes that hold every one of a chart's figures, so that a film or a saved page moves only the curves.
svarLab.fixedAxes = (() => {
  const MARGIN = 0.06; // Of the span, on an axis whose range was left to Plotly.

  const axesOf = ({ layout }) => Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name));

  // All the values that must show on an axis, with whiskers and with the tops of stacks.
  function valuesOn(name, { data, layout }) {
    const letter = name[0];
    const traces = data.filter((trace) => (trace[`${letter}axis`] ?? letter) === name.replace("axis", ""));
    const stacks = new Map();
    const values = layout[name].rangemode === "tozero" ? [0] : [];
    for (const trace of traces) {
      const isHeight = letter === (trace.orientation === "h" ? "x" : "y");
      const isBar = trace.type === "bar";
      const isStacked = isHeight && (trace.stackgroup || (isBar && layout.barmode === "relative"));
      if (isHeight && (isBar || trace.fill?.startsWith("to") && trace.fill !== "toself")) values.push(0);
      const { array: above, arrayminus: below } = trace[`error_${letter}`] ?? {};
      for (const [at, value] of (trace[letter] ?? []).entries()) {
        if (value === null) continue;
        values.push(value);
        if (above) values.push(value + above[at], value - (below ?? above)[at]);
        if (!isStacked) continue;
        const stack = `${at} ${isBar && value < 0}`;
        stacks.set(stack, (stacks.get(stack) ?? 0) + value);
        values.push(stacks.get(stack));
      }
      if (isBar && !isHeight && typeof trace[letter][0] === "number") {
        const places = trace[letter];
        const half = Math.abs(places[1] - places[0]) / 2 || 0.5;
        values.push(places[0] - half, places.at(-1) + half);
      }
    }
    const marks = (layout.shapes ?? []).filter((shape) => shape[`${letter}ref`] === name.replace("axis", ""));
    return [...values, ...marks.map((shape) => shape[`${letter}0`])];
  }

  const ends = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];

  // Null for an axis of names or dates.
  function rangeOf(name, figure) {
    const { range, type, autorange } = figure.layout[name];
    const given = range ?? valuesOn(name, figure);
    if (type === "category" || !given.every((value) => typeof value === "number")) return null;
    if (range) return range;
    const values = type === "log" ? given.filter((value) => value > 0).map(Math.log10) : given;
    if (!values.length) return null;
    const [low, high] = ends(values);
    const margin = MARGIN * (high - low || Math.abs(high) || 1);
    return autorange === "reversed" ? [high + margin, low - margin] : [low - margin, high + margin];
  }

  // Returns a function that puts these axes on any of the figures.
  function of(figures) {
    const ranges = new Map();
    for (const name of new Set(figures.flatMap(axesOf))) {
      const each = figures.filter(({ layout }) => layout[name]).map((figure) => rangeOf(name, figure));
      if (each.includes(null) || new Set(each.map(String)).size === 1) continue;
      const range = ends(each.flat());
      ranges.set(name, each[0][0] > each[0][1] ? range.reverse() : range);
    }
    // Longer tick labels move the panels, so all take the places of the figure with the longest.
    const roomiest = figures.reduce((best, one) => one.layout.margin.l > best.layout.margin.l ? one : best);
    return (figure) => {
      const { layout } = figure;
      for (const [name, range] of ranges) {
        if (layout[name]) Object.assign(layout[name], { range: [...range], autorange: false });
      }
      if (String(axesOf(figure)) !== String(axesOf(roomiest))) return;
      for (const name of axesOf(figure)) layout[name].domain = roomiest.layout[name].domain;
      layout.margin = { ...roomiest.layout.margin };
      layout.annotations[1].xshift = roomiest.layout.annotations[1].xshift; // The vertical axis's title.
    };
  }

  return { of };
})();
