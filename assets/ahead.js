// While the page rests, asks for the neighbouring positions of the slider that has the focus.
(() => {
  const { kept, session, sliders } = svarLab;
  const STEPS = [1, 2, -1, 3, 4, -2]; // In the direction of travel, and in the order they are asked for.
  let last = {};
  let direction = 1;
  let inFlight = false;
  let wakings = 0;

  // Where the arrow keys lead. Mantine rounds to the decimals of the step.
  function neighbours({ value, low, high, step }) {
    const decimals = String(step).split(".")[1]?.length ?? 0;
    return STEPS.map((count) => Number(Math.min(Math.max(value + count * direction * step, low), high).toFixed(decimals)))
      .filter((position) => position !== value);
  }

  function nextQuestion() {
    const slider = sliders.focused();
    if (!slider || document.hidden || document.documentElement.dataset.status !== "ready") return null;
    if (slider.key !== last.key) direction = 1;
    else direction = Math.sign(slider.value - last.value) || direction;
    last = slider;
    return neighbours(slider).map((position) => session.questionAfter(slider.changes(position))).find((one) => !kept.has(one));
  }

  // After a refusal nothing more is asked until the user does something.
  async function fill() {
    wakings += 1;
    if (inFlight) return;
    inFlight = true;
    for (let question = nextQuestion(); question; question = nextQuestion()) {
      const before = wakings;
      await kept.request("ahead", question);
      if (!kept.has(question) && wakings === before) break;
    }
    inFlight = false;
  }

  // Not before the paint: the server may share its processor with this browser.
  const fillAfterPaint = () => requestAnimationFrame(() => setTimeout(fill));
  document.addEventListener("svar-lab:settled", fillAfterPaint);
  document.addEventListener("focusin", fillAfterPaint);
})();
