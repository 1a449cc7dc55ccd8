// What the user's clicks and the controls' changes do.
(() => {
  const { charts, regions, session } = svarLab;

  function controlsChanged() {
    const changes = {};
    for (const { prop_id: name, value } of dash_clientside.callback_context.triggered) {
      if (value === undefined || !name.startsWith("{")) continue;
      const dot = name.lastIndexOf(".");
      const id = JSON.parse(name.slice(0, dot));
      // Dash also reports the values that a reply has just put there.
      if (!Object.keys(regions.record(id, { [name.slice(dot + 1)]: value })).length) continue;
      const field = document.querySelector(`[data-field="${CSS.escape(id.key)}"]`);
      for (const key of JSON.parse(field.dataset.resets)) changes[key] = null;
      changes[id.key] = String(value ?? "");
    }
    if (Object.keys(changes).length) session.change(changes);
  }

  function download(address, name) {
    Object.assign(document.createElement("a"), { href: address, download: name }).click();
  }

  svarLab.saveFile = (blob, name) => {
    const address = URL.createObjectURL(blob);
    download(address, name);
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
  };

  async function exportCard(card, kind) {
    const response = await session.exported(card, kind);
    const name = response.headers.get("X-File-Name");
    if (name) return svarLab.saveFile(await response.blob(), decodeURIComponent(name));
    const { title, children, error } = await response.json();
    openDialog(title ?? "Nothing to download", children ?? error);
  }

  function openDialog(title, children) {
    dash_clientside.set_props("dialog", { title, children, opened: true });
  }

  async function copyLink(button) {
    try {
      await navigator.clipboard.writeText(location.href);
      button.dataset.done = "";
      setTimeout(() => delete button.dataset.done, 1500);
    } catch {
      openDialog("The link to this page", location.href); // There is no clipboard without HTTPS.
    }
  }

  const savePicture = async ({ dataset: { card, action } }) =>
    download(await charts.picture(card, action), `${card}.${action}`);

  // By the data-action of a button. Any other action is a download that the server makes.
  svarLab.actions = {
    theme: charts.switchTheme,
    link: copyLink,
    cancel: session.cancel,
    resume: session.refresh,
    svg: savePicture,
    png: savePicture,
  };

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-set], [data-action]");
    if (!button) return;
    const { set, action, card } = button.dataset;
    if (button.matches('#tabs [aria-pressed="true"]')) return; // Nothing for Back to undo.
    if (set) return session.change(JSON.parse(set));
    if (button.ariaBusy) return;
    if (card) button.ariaBusy = "true"; // Some files take seconds to make.
    try {
      await (svarLab.actions[action]?.(button) ?? (card && exportCard(card, action)));
    } catch {
      openDialog("Nothing to download", "The server cannot be reached. Try again in a moment.");
    } finally {
      button.ariaBusy = null;
    }
  });

  // Unfolding the notes above the cards leaves the charts less room.
  document.addEventListener("toggle", regions.measure, true);

  let resizing;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(() => session.widthChanged() && session.refresh(), 250);
  });

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    svarLab: { start: session.start, controlsChanged, privateChanged: session.changePrivate },
  });
})();
