// The state of the page, and the gate through which it reaches the server: one request is in
// flight at a time and the next always carries the newest state, so no late reply can win.
svarLab.session = (() => {
  const { deltas, kept, regions } = svarLab;
  const root = document.documentElement;
  let prefix, page;
  let state = {};
  let uploads = {}; // Sent with every request, kept for all pages of this tab, never in the address.
  let privateKeys = [];
  let remembered = []; // Names that this tab restored, and that no link gave.
  let onScreen = null; // The request whose cards are showing, which downloads repeat.
  let dropped = []; // Names to forget at the next change; until then their notices stay.
  let edits = 0;
  let opening = true;
  let inFlight = false;
  let cancelled = false;
  let roughAt = null; // The edit for which a swamped server has sent only the first samples.
  let fadeTimer, restTimer, restPause;

  const cardWidth = () => Math.round((document.getElementById("cards").clientWidth - 34) / svarLab.charts.scale());

  const questionOf = (state, opening) =>
    ({ page, state: { ...state }, private: uploads, opening, remembered, width: cardWidth() });

  function post(route, body) {
    return fetch(`${prefix}_svar/${route}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
  }

  // busy, working (a long job), stopped, offline, failed (an error is showing) or ready.
  function setStatus(status, words = "") {
    if (status !== root.dataset.status) {
      // A delayed transition in the style sheet would have every chart painted twice a move.
      clearTimeout(fadeTimer);
      delete root.dataset.stale;
      if (status === "busy") fadeTimer = setTimeout(() => (root.dataset.stale = ""), 1000);
    }
    root.dataset.status = status;
    document.getElementById("status").textContent = words;
  }

  async function ask() {
    cancelled = false;
    clearTimeout(restTimer);
    if (root.dataset.status !== "working") setStatus("busy");
    if (inFlight) return;
    inFlight = true;
    // However fast the changes come, kept replies are shown once a frame at most.
    if (kept.has(questionOf(state, opening))) await new Promise(requestAnimationFrame);
    const asked = edits;
    const question = questionOf(state, opening);
    let reply = kept.reply(question);
    if (reply) {
      inFlight = false;
      return receive(reply, question, true);
    }
    const held = deltas.held();
    const slow = setTimeout(explainWait, 1500);
    try {
      const wants = roughAt === asked ? "rest" : "anything";
      const response = await post("answer", { ...question, wants, shapes: regions.shapes, held: Object.keys(held) });
      clearTimeout(slow);
      if (response.status === 503) await standBack(response);
      else if (response.status === 204) return askForTheRest(asked);
      else if (response.ok) reply = await response.json();
      else throw new Error(await refusalIn(response));
    } catch (error) {
      const unreachable = error instanceof TypeError;
      return setStatus("offline", unreachable ? "The server cannot be reached." : error.message);
    } finally {
      clearTimeout(slow);
      inFlight = false;
    }
    if (!reply) return cancelled || ask();
    kept.keepFrames(reply);
    if (svarLab.sliders.focused()) kept.keep(question, reply, held);
    receive(reply, question, asked === edits);
  }

  // A random pause, so that a class that was turned away together does not return together.
  function standBack(response) {
    if (!cancelled) setStatus("working", "The server is busy. Trying again in a moment.");
    document.getElementById("progress").removeAttribute("value");
    const seconds = Number(response.headers.get("Retry-After")) || 2;
    return new Promise((resume) => setTimeout(resume, 1000 * seconds * (0.5 + Math.random())));
  }

  // No request is in flight during the pause, so a change does not wait for it.
  function askForTheRest(edit) {
    restPause = roughAt === edit ? Math.min(2 * restPause, 1600) : 200;
    roughAt = edit;
    if (!cancelled) setStatus("working", "The server is busy, so these are the first samples. The rest follow.");
    restTimer = setTimeout(() => cancelled || ask(), edit === edits ? restPause * (0.75 + Math.random() / 2) : 0);
  }

  async function refusalIn(response) {
    const { error } = await response.json().catch(() => ({}));
    return error ?? `The server answered with error ${response.status}.`;
  }

  async function explainWait() {
    const { compiling } = await fetch(`${prefix}healthz`).then((one) => one.json()).catch(() => ({}));
    if (!inFlight || cancelled || (root.dataset.status === "working" && !compiling)) return;
    document.getElementById("progress").removeAttribute("value");
    setStatus("working", compiling ? "Compiling this method, which happens only once" : "Computing");
  }

  function receive(reply, question, isNewest) {
    if (reply.regions.cards) {
      const upgraded = Object.entries({ ...question.state, ...reply.upgrade }).filter(([, text]) => text !== null);
      onScreen = { ...question, state: Object.fromEntries(upgraded), query: reply.query };
    }
    deltas.complete(reply.regions);
    regions.show(reply.regions, isNewest);
    introduce(reply);
    if (!isNewest) return cancelled || ask();

    state = stateAfter(reply.upgrade, []);
    // After an error the address keeps the last state that worked.
    privateKeys = reply.failed ? [...privateKeys, ...reply.private] : reply.private;
    save();
    dropped = reply.dropped;
    svarLab.address.show(reply.failed ? null : reply.query);
    document.dispatchEvent(new CustomEvent("svar-lab:answered"));
    if (reply.progress === null) return settle(edits, reply.failed ? "failed" : "ready");
    document.getElementById("progress").value = reply.progress;
    if (cancelled) return;
    if (reply.rough) return askForTheRest(edits);
    setStatus("working", "Computing");
    ask();
  }

  function settle(asked, status) {
    if (asked !== edits) return;
    if (!svarLab.plots.allDrawn()) return requestAnimationFrame(() => settle(asked, status));
    setStatus(status);
    document.dispatchEvent(new CustomEvent("svar-lab:settled", { detail: status }));
  }

  function introduce(reply) {
    document.title = reply.title;
    regions.update("question", { children: reply.question });
    for (const link of document.querySelectorAll("nav a")) {
      if (link.dataset.page === reply.page) link.setAttribute("aria-current", "page");
    }
  }

  function save() {
    const those = (test) => Object.fromEntries(Object.entries(state).filter(([key]) => test(key)));
    const tabWide = (key) => key.startsWith("tab.");
    svarLab.remember("sessionStorage", `page/${page}`, those((key) => privateKeys.includes(key) && !tabWide(key)));
    svarLab.remember("sessionStorage", "tab", those(tabWide));
  }

  // Sets names of the state to new text; null restores a default, or all that "name*" matches.
  function stateAfter(changes, forgotten = dropped) {
    const after = { ...state };
    for (const key of forgotten) delete after[key];
    for (const [key, text] of Object.entries(changes)) {
      if (key.endsWith("*")) Object.keys(after).forEach((one) => one.startsWith(key.slice(0, -1)) && delete after[one]);
      if (text === null) delete after[key];
      else after[key] = text;
    }
    return after;
  }

  // What `change` would ask the server.
  const questionAfter = (changes) => questionOf(stateAfter(changes), false);

  function change(changes) {
    const before = JSON.stringify(stateAfter({}));
    [state, dropped] = [stateAfter(changes), []];
    opening = false;
    refresh();
    if (JSON.stringify(state) === before) return;
    document.dispatchEvent(new CustomEvent("svar-lab:changed", { detail: Object.keys(changes) }));
  }

  // Puts back a whole state that this page has had.
  function restore(earlier) {
    [state, dropped, opening] = [{ ...earlier }, [], false];
    refresh();
  }

  const currentQuestion = () => ({ page, state: stateAfter({}), private: uploads });

  function refresh() {
    edits += 1;
    ask();
  }

  // A page's own callback may also set controls, through an entry named "changes".
  function changePrivate(data) {
    const { changes, ...rest } = data ?? {};
    if (!changes && JSON.stringify(rest) === JSON.stringify(uploads)) return;
    uploads = rest;
    svarLab.remember("sessionStorage", "uploads", uploads);
    change(changes ?? {});
    if (changes) dash_clientside.set_props("private", { data: uploads });
  }

  function cancel() {
    cancelled = true;
    setStatus("stopped", "Stopped before the end.");
  }

  function start() {
    prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
    page = location.pathname.slice(prefix.length).replace(/\/$/, "");
    const saved = { ...svarLab.recall("sessionStorage", `page/${page}`), ...svarLab.recall("sessionStorage", "tab") };
    remembered = Object.keys(saved).filter((key) => !new URLSearchParams(location.search).has(key));
    state = { ...saved, ...Object.fromEntries(new URLSearchParams(location.search)) };
    for (const key of ["present", "pin"]) delete state[key]; // The browser's own affair.
    root.dataset.page = page;
    uploads = svarLab.recall("sessionStorage", "uploads") ?? {};
    dash_clientside.set_props("private", { data: uploads });
    regions.start();
    svarLab.charts.setTheme(root.dataset.theme);
    ask();
  }

  const exported = (card, kind) => post("export", { ...onScreen, card, kind });
  const widthChanged = () => onScreen && Math.abs(cardWidth() - onScreen.width) > 60;

  return {
    question: currentQuestion, questionAfter, onScreen: () => onScreen, post, restore,
    start, change, changePrivate, refresh, cancel, exported, widthChanged, setStatus,
  };
})();
