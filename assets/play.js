// "Play" walks a slider to its end. Each frame waits until the one before it has been drawn.
(() => {
  const FRAMES = 40;
  const FRAME_MILLISECONDS = 250;
  let playing = null;

  const fieldOf = (key) => document.querySelector(`[data-field="${CSS.escape(key)}"]`);

  function mark(pressed) {
    fieldOf(playing.key)?.querySelector(".play")?.setAttribute("aria-pressed", pressed);
  }

  function stop() {
    if (!playing) return;
    clearTimeout(playing.timer);
    mark(false);
    playing = null;
  }

  // From where the slider stands, or from its start if little of it is left.
  function stops([low, high, step], now) {
    const stride = step * Math.ceil((high - low) / step / FRAMES);
    const count = Math.ceil((high - low) / stride - 1e-9);
    const all = Array.from({ length: count + 1 }, (_, index) =>
      Number(Math.min(low + index * stride, high).toFixed(10)));
    return now < high - (high - low) / 10 ? all.filter((value) => value > now) : all;
  }

  function advance() {
    const field = fieldOf(playing.key);
    if (!field || !playing.left.length) return stop();
    const resets = JSON.parse(field.dataset.resets).map((key) => [key, null]);
    playing.due = performance.now() + FRAME_MILLISECONDS;
    mark(true);
    svarLab.session.change({ ...Object.fromEntries(resets), [playing.key]: String(playing.left.shift()) });
  }

  svarLab.actions.play = (button) => {
    const field = button.closest(".field");
    const key = field.dataset.field;
    const again = playing?.key === key;
    stop();
    if (again) return;
    const now = Number(field.querySelector("[role=slider]").getAttribute("aria-valuenow"));
    playing = { key, left: stops(JSON.parse(button.dataset.range), now) };
    advance();
  };

  document.addEventListener("svar-lab:settled", ({ detail }) => {
    if (!playing) return;
    if (detail !== "ready") return stop();
    clearTimeout(playing.timer);
    playing.timer = setTimeout(advance, playing.due - performance.now());
  });

  // Taking hold of the control, or going to another view, ends the film.
  for (const kind of ["pointerdown", "keydown", "click"]) {
    document.addEventListener(kind, ({ target }) => {
      if (!playing || target.closest(".play")) return;
      if (fieldOf(playing.key)?.contains(target) || target.closest("[data-set], #cancel")) stop();
    }, true);
  }
})();
