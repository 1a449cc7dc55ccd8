// Puts a reply on the page, touching only the components whose values have changed.
svarLab.regions = (() => {
  const shapes = {};
  const shown = new Map(); // By id, then by property: the JSON of what a component has now.
  // Dash tells every mounted component of every change, so folded controls wait until they are opened.
  const folded = new Map(); // By the section's id: its children.
  const waiting = new Map(); // By the id of a component in such a section: its properties and section.
  const texts = new Map(); // By id: the cards' words, written without Dash for the same reason.

  const nameOf = (id) => typeof id === "string" ? id : JSON.stringify(id, Object.keys(id).sort());

  // Records the properties, and returns those that differ from what is shown.
  function record(id, properties) {
    const known = shown.get(nameOf(id)) ?? {};
    shown.set(nameOf(id), known);
    const changed = {};
    for (const [name, value] of Object.entries(properties)) {
      const text = JSON.stringify(value);
      if (known[name] !== text) changed[name] = value;
      known[name] = text;
    }
    return changed;
  }

  function writeTexts() {
    for (const [id, text] of texts) {
      const element = document.getElementById(id);
      if (element && element.textContent !== text) element.textContent = text;
    }
  }

  function update(id, properties) {
    const changed = record(id, properties);
    if (changed.figure) svarLab.charts.show(id, changed.figure);
    else if ("text" in changed) texts.set(id, changed.text);
    else if (waiting.has(nameOf(id))) Object.assign(waiting.get(nameOf(id)).props, changed);
    else if (Object.keys(changed).length && !svarLab.sliders.writeBox(id, changed)) dash_clientside.set_props(id, changed);
  }

  function eachIn(node, visit) {
    if (Array.isArray(node)) return node.forEach((child) => eachIn(child, visit));
    if (!node?.props) return;
    eachIn(node.props.children, visit);
    if (node.props.id) visit(node);
  }

  function fold({ props: section }) {
    const [summary, ...controls] = section.children;
    eachIn(controls, ({ props }) => waiting.set(nameOf(props.id), { props, section: section.id }));
    folded.set(section.id, section.children);
    section.children = [summary];
  }

  function mount(id, open = document.getElementById(id)?.open) {
    if (!folded.has(id)) return;
    for (const [name, { section }] of waiting) if (section === id) waiting.delete(name);
    dash_clientside.set_props(id, { children: folded.get(id), open });
    folded.delete(id);
  }

  const mountAll = () => [...folded.keys()].forEach((id) => mount(id));
  document.addEventListener("toggle", ({ target }) => target.open && mount(target.id), true);

  function fill(node, values) {
    const { id } = node.props;
    if (node.type === "Details") node.props.open = document.getElementById(id)?.open ?? false;
    const properties = values.get(nameOf(id));
    if (!properties) return;
    shown.delete(nameOf(id));
    record(id, properties);
    if (properties.figure) svarLab.charts.show(id, properties.figure);
    else if ("text" in properties) texts.set(id, properties.text);
    else Object.assign(node.props, properties);
  }

  function rebuild(name, { frame, values }) {
    if (name === "controls" || name === "toolbar") svarLab.sliders.tellDash();
    if (name === "cards") {
      svarLab.charts.clear();
      texts.clear();
    }
    const byName = new Map(values.map(([id, properties]) => [nameOf(id), properties]));
    eachIn(frame, (node) => fill(node, byName));
    if (name === "controls") {
      document.documentElement.classList.toggle("bare", !frame.length);
      folded.clear();
      waiting.clear();
      frame.filter(({ type, props }) => type === "Details" && !props.open).forEach(fold);
    }
    dash_clientside.set_props(name, { children: frame });
  }

  // Charts take the height that is left under whatever stands above them.
  function measure() {
    const cards = document.getElementById("cards");
    cards.style.setProperty("--cards-top", `${Math.round(cards.getBoundingClientRect().top + scrollY)}px`);
  }

  // Controls are left alone when the user has moved on since the reply was asked for.
  function show(regions, isNewest) {
    const focused = document.activeElement?.id;
    for (const [name, region] of Object.entries(regions)) {
      if (!isNewest && name !== "cards") continue;
      if (region.frame) rebuild(name, region);
      else for (const [id, properties] of region.values) update(id, properties);
      shapes[name] = region.shape;
    }
    writeTexts();
    requestAnimationFrame(() => {
      if (focused && document.activeElement === document.body) {
        document.getElementById(focused)?.focus({ preventScroll: true });
      }
      measure();
      for (const { props, section } of waiting.values()) {
        if (props.className === "field-error") mount(section, true);
      }
      for (const error of document.querySelectorAll("details .field-error")) {
        error.closest("details").open = true;
      }
    });
  }

  function start() {
    const changes = { childList: true, subtree: true, attributeFilter: ["id"] };
    new MutationObserver(() => {
      writeTexts();
      svarLab.plots.attach();
    }).observe(document.getElementById("cards"), changes);
    document.getElementById("plotly").addEventListener("load", svarLab.plots.attach);
  }

  return { start, shapes, record, update, measure, mountAll, show };
})();
