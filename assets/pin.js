// "Pin" keeps the curves on the screen as ghosts, and says which settings they belong to.
// A link holds those settings, and the curves are computed again when it is opened.
svarLab.pin = (() => {
  const { address, charts, regions, session } = svarLab;
  const GHOST = { name: "Pinned", legendgroup: "pinned", legendrank: 3000, hoverinfo: "skip", opacity: 0.4 };
  const pinned = new Map(); // By the graph's id.
  let settings = null;
  let excuse = ""; // Why there are no ghosts yet, or will be none.
  let turn = 0;

  const axesOf = ({ layout }) => JSON.stringify(layout.annotations.slice(0, 2).map((one) => one.text));

  // A panel is known by its title, less any figure at its end, since its place may change.
  function panelsOf({ data, layout }) {
    return new Map(data.map(({ xaxis, yaxis }) => {
      const title = layout.annotations.find((one) => one.xref === `${xaxis} domain`)?.text ?? "";
      return [title.replaceAll("<br>", " ").replace(/: [-\d.]+$/, ""), { xaxis, yaxis }];
    }));
  }

  function ghostOf({ type, x, y, fill, line, mode, marker }) {
    if (type === "bar") {
      const dash = { symbol: "line-ew-open", size: 40, color: "var(--ink)", line: { width: 3 } };
      return { x, y, mode: "markers", marker: dash };
    }
    if (fill) return { x, y, mode, line: { color: "var(--muted)", width: 1.25 } };
    return { x, y, mode, marker, line };
  }

  function widen(axis, before) {
    if (!axis.range || !before.range) return;
    axis.range = [Math.min(axis.range[0], before.range[0]), Math.max(axis.range[1], before.range[1])];
  }

  // Ghosts belong only on a chart of the same thing in the same units.
  function matching(id, figure) {
    const before = pinned.get(id);
    return before?.title === figure.title && axesOf(before) === axesOf(figure) ? before : null;
  }

  charts.additions.push((id, figure) => {
    const before = pinned.has(id) && matching(id, figure);
    if (!before) return;
    const panels = panelsOf(figure);
    const ghosts = [...panelsOf(before)].flatMap(([title, then]) => {
      const now = panels.get(title);
      if (!now) return [];
      const axis = (name) => name.replace("y", "yaxis");
      widen(figure.layout[axis(now.yaxis)], before.layout[axis(then.yaxis)]);
      const traces = before.data.filter((trace) => trace.xaxis === then.xaxis);
      const widest = traces.find((trace) => trace.fill);
      return traces.filter((trace) => !trace.fill || trace === widest)
        .map((trace) => ({ ...ghostOf(trace), ...GHOST, ...now, showlegend: false }));
    });
    if (ghosts.length) ghosts.at(-1).showlegend = true;
    figure.data.push(...ghosts);
  });

  function shownSettings() {
    return new Map([...document.querySelectorAll("#controls .field")].map((field) => {
      const input = field.querySelector("input[aria-label]");
      const pills = [...field.querySelectorAll(".mantine-Pill-label")].map((pill) => pill.textContent);
      const value = input?.type === "checkbox" ? (input.checked ? "on" : "off") : input?.value;
      return [field.querySelector(".field-label").firstChild.textContent, pills.join(" + ") || value || "none"];
    }));
  }

  function describe() {
    if (!settings) return excuse;
    if (![...charts.figures].some(([id, figure]) => pinned.has(id) && matching(id, figure))) {
      return `Pinned on another chart: ${[...pinned.values()][0].title}.`;
    }
    const changes = [...shownSettings()]
      .filter(([label, value]) => settings.has(label) && settings.get(label) !== value)
      .map(([label, value]) => `${label} ${settings.get(label)} (now ${value})`);
    if (!changes.length) return "Pinned at these settings. Change one to compare.";
    const more = changes.length > 3 ? `, and ${changes.length - 3} more` : "";
    return `Faint lines are pinned at ${changes.slice(0, 3).join(", ")}${more}.`;
  }

  function announce() {
    document.getElementById("pin-note").textContent = describe();
    regions.measure();
  }

  function hold(figures, labelled, words = "") {
    pinned.clear();
    for (const [id, figure] of figures) pinned.set(id, figure);
    [settings, excuse] = [labelled, words];
    if (settings) regions.mountAll(); // The folded settings join the others once they are on the page.
    document.getElementById("pin").setAttribute("aria-pressed", Boolean(settings || excuse));
    charts.redraw();
    announce();
    return ++turn;
  }

  svarLab.actions.pin = () => {
    if (address.pin() || !charts.figures.size) {
      hold([], null);
      return address.pin() && address.setPin(null);
    }
    const { query, state, opening, remembered } = session.onScreen();
    hold(charts.figures, shownSettings());
    setTimeout(() => (settings &&= new Map([...shownSettings(), ...settings])), 100);
    address.setPin({ query, question: { state, opening, remembered } });
  };

  // Computes the curves of a pin from a link, or from the history.
  async function recall(pin) {
    const mine = hold([], null, pin ? "Computing the pinned curves." : "");
    if (!pin) return;
    const now = session.question();
    const shared = Object.entries(now.state).filter(([key]) => key.startsWith("tab."));
    const state = Object.fromEntries([...shared, ...new URLSearchParams(pin.query)]);
    const question = { ...now, state, opening: true, remembered: shared.map(([key]) => key), ...pin.question };
    try {
      const found = await svarLab.requests.snapshot(question, () => mine === turn);
      if (!found) return;
      if (found.altered && !pin.question) throw new Error("Some of their settings do not apply here.");
      const figures = found.charts.map(({ id, title, data, layouts }) => [id, { title, data, layout: layouts.at(-1).layout }]);
      if (!figures.length) throw new Error("Their settings give no chart.");
      hold(figures, new Map(found.settings));
      setTimeout(announce, 100);
    } catch (error) {
      if (mine === turn) hold([], null, `The pinned curves cannot be drawn. ${error.message}`);
    }
  }

  document.addEventListener("svar-lab:settled", ({ detail }) => settings && detail === "ready" && announce());
  document.addEventListener("svar-lab:settled", () => !turn && address.pin() && recall(address.pin()));

  return { recall, settings: () => settings };
})();
