// "Save for offline": the dialog, and the computing of one slider's positions ahead.
(() => {
  const { requests, session } = svarLab;
  const { element } = svarLab.offlineFile;
  const moved = []; // Names of the state, the latest last.

  document.addEventListener("svar-lab:changed", ({ detail: names }) => {
    if (moved.at(-1) !== names.at(-1)) moved.push(names.at(-1));
  });

  // A position that is refused, or that gives other charts than the present ones, is left out.
  async function computeFrames(question, present, plan, slider, report) {
    const frames = [];
    for (const [index, position] of plan.positions.entries()) {
      const state = { ...question.state, [slider]: position };
      for (const key of plan.resets) delete state[key];
      try {
        const frame = position === plan.now ? structuredClone(present)
          : await requests.snapshot({ ...question, state, opening: false }, (done) => report(index + done));
        if (!frame) return null;
        if (frame.shape === present.shape) frames.push({ ...frame, position, remark: frame.remarks[slider] });
      } catch (error) {
        if (!error.refused) throw error;
      }
    }
    if (frames.length < 2) throw new Error(`No other position of “${plan.label}” gives these charts.`);
    return frames;
  }

  function openDialog() {
    const parts = {
      choice: element("select"),
      progress: element("progress", { hidden: true, ariaLabel: "Progress" }),
      status: element("p", { role: "status" }),
      close: element("button", { className: "button" }, "Cancel"),
      save: element("button", { className: "button main", disabled: true }, "Save"),
    };
    const dialog = element("dialog", { className: "saving", ariaLabel: "Save for offline" },
      element("h2", {}, "Save for offline"),
      element("p", {}, "One HTML file with these charts and one working slider. It needs no server, so it can go on a course page."),
      element("label", {}, "Slider", parts.choice),
      parts.progress, parts.status,
      element("div", { className: "button-row" }, parts.close, parts.save));
    parts.close.onclick = () => dialog.close();
    dialog.onclose = () => dialog.remove();
    document.body.append(dialog);
    dialog.showModal();
    return { dialog, ...parts };
  }

  async function saveFile({ dialog, choice, progress, status, close }, question, present) {
    progress.hidden = false;
    progress.removeAttribute("value");
    status.textContent = "Planning";
    const plan = await requests.call("positions", { ...question, slider: choice.value });
    const count = plan.positions.length;
    const frames = await computeFrames(question, present, plan, choice.value, (done) => {
      progress.value = done / count;
      status.textContent = `Computing position ${Math.min(Math.floor(done) + 1, count)} of ${count}`;
      return dialog.open;
    });
    if (!frames) return;
    status.textContent = "Writing the file";
    const file = await svarLab.offlineFile.write(frames, present, plan);
    if (!dialog.open) return;
    const name = `svar-lab-${question.page || "lab"}.html`;
    svarLab.saveFile(file, name);
    const missing = count > frames.length ? ` At ${count - frames.length} more, these charts cannot be drawn.` : "";
    status.textContent = `Saved ${name} (${(file.size / 1e6).toFixed(1)} MB) with ${frames.length} positions.${missing}`;
    close.textContent = "Close";
  }

  svarLab.actions.offline = async () => {
    document.querySelector('.play[aria-pressed="true"]')?.click();
    const parts = openDialog();
    const { dialog, choice, progress, status, save } = parts;
    const question = session.onScreen();
    const explain = (error) => status.replaceChildren(element("span", { className: "field-error" }, error.message));
    const present = await requests.snapshot(question, () => dialog.open).catch(explain);
    if (!present) return;
    const keys = present.sliders.map(([key]) => key);
    choice.append(...present.sliders.map(([value, label]) => new Option(label, value)));
    choice.value = moved.findLast((key) => keys.includes(key)) ?? keys[0];
    save.disabled = false;
    save.onclick = async () => {
      save.disabled = choice.disabled = true;
      await saveFile(parts, question, present).catch(explain);
      save.disabled = choice.disabled = false;
      progress.hidden = true;
    };
  };
})();
