// The address and the browser's history: one entry for each thing that the user does.
svarLab.address = (() => {
  const root = document.documentElement;
  const AT_THE_DEFAULTS = "default";
  let query = null; // Of the last state that worked.
  let state = null;
  let pin = null; // The query that the curves were pinned at, and in this tab the whole question.
  let gesture = null; // The names that the drag, held key or Play run in progress is changing.
  let retry;

  function text() {
    if (query === null) return location.href;
    const extras = new URLSearchParams();
    if (pin) extras.set("pin", pin.query.slice(1) || AT_THE_DEFAULTS);
    if ("present" in root.dataset) extras.set("present", "1");
    const both = [query.slice(1), String(extras)].filter(Boolean).join("&");
    return location.pathname + (both && `?${both}`);
  }

  // Private values are in the entry's state, which stays in the tab, and never in its address.
  function write(method = "replaceState") {
    clearTimeout(retry);
    try {
      history[method]({ state, query, pin }, "", text());
    } catch {
      retry = setTimeout(write, 2000); // Safari refuses more than a few changes a second.
    }
  }

  // After a reply. If that was an error it has no query, and the address stays.
  function show(newest) {
    query = newest ?? query;
    state = svarLab.session.question().state;
    write();
  }

  function setPin(newest) {
    pin = newest;
    write("pushState");
  }

  function pinInLink() {
    const given = new URLSearchParams(location.search).get("pin");
    if (given === null) return null;
    const linked = { query: given === AT_THE_DEFAULTS ? "" : `?${given}` };
    return history.state?.pin?.query === linked.query ? history.state.pin : linked;
  }

  const isPlaying = () => document.querySelector('.play[aria-pressed="true"]');

  for (const kind of ["pointerdown", "keydown", "click"]) {
    addEventListener(kind, (event) => {
      const endsADrag = kind === "click" && event.detail > 0;
      if (!event.repeat && !endsADrag && !isPlaying()) gesture = null;
    }, true);
  }

  document.addEventListener("svar-lab:changed", ({ detail: names }) => {
    const isNew = gesture !== String(names);
    if (isNew) write(); // The reply to the last change may still be on its way.
    gesture = String(names);
    state = svarLab.session.question().state;
    if (isNew) write("pushState");
  });

  addEventListener("popstate", ({ state: entry }) => {
    if (!entry?.state) return write(); // A jump within the page.
    isPlaying()?.click();
    gesture = null;
    if (entry.pin?.query !== pin?.query) svarLab.pin.recall(entry.pin);
    ({ state, query, pin } = entry);
    svarLab.session.restore(state);
  });

  pin = pinInLink();
  return { show, setPin, pin: () => pin };
})();
