// The header's links to other pages carry what the user has changed. The server turns that into
// an ordinary link, so opening an address never depends on where the tab has been.
(() => {
  const { session } = svarLab;
  const root = document.documentElement;
  const FOLLOWING = ".header nav a[data-follows]";
  let trail = null; // The last such page: its state on arrival and now, and the changes before it.
  let prepared = {};
  let isLeaving = false;

  const linkTo = (page) => document.querySelector(`${FOLLOWING}[data-page="${CSS.escape(page)}"]`);
  const keep = (value) => svarLab.remember("sessionStorage", "trail", value);

  // A page that was reached in any other way starts a new trail, with its link as the first change.
  function pickUp() {
    const { page } = session.question();
    const kept = svarLab.recall("sessionStorage", "trail");
    if (!linkTo(page)) return kept;
    const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
    const continues = kept?.page === page && (isReload || !kept.state);
    return continues ? kept : { page, arrived: {}, carried: {} };
  }

  function update() {
    const { page, state } = session.question();
    trail ??= pickUp();
    if (trail?.page === page && !isLeaving) keep((trail = { ...trail, state }));
  }

  function translate(link) {
    const { state, private: uploads } = session.question();
    const shared = Object.entries(state).filter(([key]) => key.startsWith("tab."));
    const left = Object.entries(trail.state ?? trail.arrived).filter(([key]) => !key.startsWith("tab."));
    const body = { ...trail, state: Object.fromEntries([...left, ...shared]), private: uploads, to: link.dataset.page };
    return svarLab.requests.call("follow", body).catch(() => null);
  }

  // Asked for as the pointer arrives, so that the click is quick and a new tab gets the same link.
  async function prepare(link) {
    update();
    const key = JSON.stringify([link.dataset.page, trail]);
    if (prepared.key !== key) prepared = { key, found: trail && translate(link) };
    const found = await prepared.found;
    if (!found) prepared = {};
    const query = new URLSearchParams(found?.query);
    if ("present" in root.dataset) query.set("present", "1");
    link.search = query;
    return found;
  }

  for (const kind of ["pointerover", "focusin"]) {
    document.addEventListener(kind, ({ target }) => target.matches?.(FOLLOWING) && prepare(target));
  }

  document.addEventListener("click", async (event) => {
    const link = event.target.closest(FOLLOWING);
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    const { page } = link.dataset;
    const found = await prepare(link);
    if (found) {
      const remembered = svarLab.recall("sessionStorage", `page/${page}`) ?? {};
      for (const key of found.following) delete remembered[key];
      svarLab.remember("sessionStorage", `page/${page}`, { ...remembered, ...found.private });
      keep({ page, arrived: found.state, carried: found.carried });
      isLeaving = true;
    }
    location.assign(link.href);
  });

  document.addEventListener("svar-lab:answered", update);
  addEventListener("pageshow", ({ persisted }) => {
    isLeaving = false;
    if (persisted) update();
  });
})();
