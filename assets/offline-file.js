// Writes the page that "Save for offline" downloads: the cards as they stand, the styles, Plotly,
// and a frame of words and figures for each position. In the file, offline-player.js shows them.
svarLab.offlineFile = (() => {
  const SCRIPTS = ["storage.js", "curves.js", "plots.js", "charts.js", "offline-player.js"];
  const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

  // Strings among the children become text, and never markup.
  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function fixAxes(figures) {
    figures.forEach(svarLab.fixedAxes.of(figures));
  }

  // Pinned curves go into the file as they go into pictures.
  function addTo(chart) {
    const { id, title, data } = chart;
    for (const { layout } of chart.layouts) {
      const figure = { title, data: structuredClone(data), layout };
      for (const add of svarLab.charts.additions) add(id, figure);
      chart.data = figure.data;
    }
  }

  function pinNote(settings) {
    const pinned = svarLab.pin.settings();
    const changes = settings.filter(([label, value]) => pinned?.has(label) && pinned.get(label) !== value);
    return changes.length ? [`Faint lines are pinned at ${changes.map(([label]) => `${label} ${pinned.get(label)}`).join(", ")}.`] : [];
  }

  function cardsAt(places) {
    const cards = places.map((place) => document.getElementById("cards").children[place].cloneNode(true));
    for (const card of cards) {
      card.querySelectorAll(".actions, button, .plot > *").forEach((one) => one.remove());
    }
    return element("div", { id: "cards" }, ...cards);
  }

  function body(present, plan, count) {
    const slider = element("input", { id: "position", type: "range", min: 0, max: count - 1 });
    const settings = present.settings.filter(([label]) => label !== plan.label)
      .map(([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, value)));
    const heading = document.querySelector(".lesson h2") ?? document.getElementById("question");
    return element("body", { className: "saved" },
      element("header", {}, element("h1", {}, heading.textContent), element("span", {}, "SVAR Lab"),
        element("button", { id: "switch", className: "quiet theme", ariaLabel: "Switch theme" }, "◐")),
      element("main", {}, cardsAt(present.places), element("p", { id: "notices", className: "notes" }),
        element("details", { className: "notes" }, element("summary", {}, "The other settings"), element("dl", {}, ...settings))),
      element("footer", {}, element("label", { htmlFor: "position" }, plan.label), element("output", { id: "value" }), slider));
  }

  async function textAt(address) {
    const response = await fetch(address).catch(() => null);
    if (!response?.ok) throw new Error("The server cannot be reached.");
    return response.text();
  }

  async function write(frames, present, plan) {
    for (const [at, { layouts }] of present.charts.entries()) {
      const versions = frames.map(({ charts }) => charts[at]);
      versions.forEach(addTo);
      layouts.forEach((_, size) => fixAxes(versions.map((one) => ({ data: one.data, layout: one.layouts[size].layout }))));
    }
    const isPinned = ({ data }) => data.some((trace) => trace.legendgroup === "pinned");
    const remarksVary = frames.some(({ remark }) => remark !== frames[0].remark); // Else they are about the dashboard.
    const shown = frames.map(({ position, texts, charts, notices, remark, settings }) => ({
      position, texts, charts,
      notices: [...notices, remarksVary && remark, ...(charts.some(isPinned) ? pinNote(settings) : [])].filter(Boolean),
    }));
    const content = JSON.stringify({ now: plan.now, frames: shown }).replaceAll("<", "\\u003c");

    const sheets = [...document.querySelectorAll("link[rel=stylesheet]")].map((link) => link.href);
    const folder = document.querySelector("link[rel=icon]").href;
    const scripts = [document.getElementById("plotly").src, ...SCRIPTS.map((name) => new URL(name, folder))];
    const [styles, code] = await Promise.all([sheets, scripts].map((some) => Promise.all(some.map(textAt))));
    const page = body(present, plan, frames.length);
    page.append(element("script", { id: "frames", type: "application/json" }, content), ...code.map((one) => element("script", {}, one)));
    const head = element("head", {},
      element("meta", { httpEquiv: "Content-Type", content: "text/html; charset=utf-8" }),
      element("meta", { httpEquiv: "Content-Security-Policy", content: POLICY }),
      element("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
      element("title", {}, `${present.charts[0].title} · SVAR Lab`),
      element("link", { rel: "icon", href: "data:," }),
      element("style", {}, styles.join("\n")));
    return new Blob(["<!DOCTYPE html>\n", element("html", { lang: "en-GB" }, head, page).outerHTML], { type: "text/html" });
  }

  return { element, write };
})();
