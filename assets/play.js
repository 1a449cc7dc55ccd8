// "Play" walks a slider to its end. The frames are computed first, since the axes must hold them all.
(() => {
  const { charts, fixedAxes, kept, session, sliders } = svarLab;
  const MOST_STEPS = 32;
  const FRAME_MILLISECONDS = 100;
  const STRIDES = [4, 2, 1]; // Every fourth frame, and then those between.
  const PATIENCE_MILLISECONDS = 2000; // After this long, the film goes without the finer frames.
  let playing = null;
  let axes = null; // Of the last film: the questions of its frames, and by chart what fixes them.

  const buttonOf = ({ key }) => document.querySelector(`[data-field="${CSS.escape(key)}"] .play`);
  const questionAt = (film, position) => session.questionAfter(film.slider.changes(position));

  // They stay after the last frame, until the user changes something.
  charts.framings.push((id, figure) => {
    if (axes && !axes.questions.has(kept.keyOf(session.questionAfter({})))) axes = null;
    axes?.fixers.get(id)?.(figure);
  });

  // From where the slider stands, or from its start if little of it is left.
  function stops({ low, high, step, value }) {
    const stride = step * Math.ceil((high - low) / step / MOST_STEPS);
    const count = Math.ceil((high - low) / stride - 1e-9);
    const all = Array.from({ length: count + 1 }, (_, index) =>
      Number(Math.min(low + index * stride, high).toFixed(10)));
    return value < high - (high - low) / 10 ? all.filter((one) => one > value) : all;
  }

  // A frame with an error is not kept. The film ends on it, when it is asked for again.
  async function compute(film, question, shareDone) {
    while (playing === film && !kept.has(question)) {
      session.setStatus("working", "Computing the frames");
      document.getElementById("progress").value = shareDone;
      const reply = await kept.request("answer", question);
      if (!reply || reply.progress === null) break;
    }
    return kept.has(question);
  }

  // The positions that will be shown.
  async function prepare(film, positions) {
    const began = performance.now();
    const done = new Set();
    let last = positions.length - 1;
    for (const stride of STRIDES) {
      if (done.size > 4 && performance.now() - began > PATIENCE_MILLISECONDS) break;
      for (let at = 0; at <= last; at += 1) {
        if (done.has(at) || (at % stride && at !== last)) continue;
        if (!await compute(film, film.questions.get(positions[at]), done.size / (last + 1))) last = at;
        done.add(at);
      }
    }
    return positions.filter((_, at) => done.has(at) && at <= last);
  }

  function axesFor(questions) {
    const figures = new Map();
    for (const [id, figure] of questions.flatMap(kept.figures)) figures.set(id, [...figures.get(id) ?? [], figure]);
    const fixers = new Map([...figures].map(([id, all]) => [id, fixedAxes.of(all)]));
    return { questions: new Set(questions.map(kept.keyOf)), fixers };
  }

  async function start(slider, positions) {
    const film = playing = { slider, left: null };
    film.questions = new Map(positions.map((position) => [position, questionAt(film, position)]));
    buttonOf(slider).setAttribute("aria-pressed", true);
    const left = await prepare(film, positions);
    if (playing !== film) return;
    Object.assign(film, { left, due: 0, axes: axesFor(left.map((position) => film.questions.get(position))) });
    advance();
  }

  function stop() {
    if (!playing) return;
    const { slider, timer, left } = playing;
    playing = null;
    clearTimeout(timer);
    buttonOf(slider)?.setAttribute("aria-pressed", false);
    if (!left) session.refresh(); // Takes the progress bar away.
  }

  function advance() {
    const { slider, left, questions, due } = playing;
    if (!buttonOf(slider) || !left.length) return stop();
    // Another control or the width has changed, so the rest of the film is computed again.
    if (kept.keyOf(questionAt(playing, left[0])) !== kept.keyOf(questions.get(left[0]))) return start(slider, left);
    // A frame that is a little late does not put off the next.
    playing.due = Math.max(due, performance.now() - FRAME_MILLISECONDS / 2) + FRAME_MILLISECONDS;
    axes = playing.axes;
    buttonOf(slider).setAttribute("aria-pressed", true);
    session.change(slider.changes(left.shift()));
  }

  svarLab.actions.play = (button) => {
    const slider = sliders.named(button.closest(".field").dataset.field);
    const again = playing?.slider.key === slider.key;
    stop();
    if (!again) start(slider, stops(slider));
  };

  // Each frame waits until the one before it has been drawn.
  document.addEventListener("svar-lab:settled", ({ detail }) => {
    if (!playing?.left) return;
    if (detail !== "ready") return stop();
    clearTimeout(playing.timer);
    playing.timer = setTimeout(advance, playing.due - performance.now());
  });

  // Taking hold of the control, or going to another view, ends the film.
  for (const kind of ["pointerdown", "keydown", "click"]) {
    document.addEventListener(kind, ({ target }) => {
      if (!playing || target.closest(".play")) return;
      if (target.closest(".field")?.dataset.field === playing.slider.key || target.closest("[data-set], #cancel")) stop();
    }, true);
  }
})();
