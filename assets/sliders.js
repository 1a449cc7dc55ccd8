// Sliders and the boxes beside them. A step goes round Dash's callbacks, which would take as long
// as drawing the curves does.
svarLab.sliders = (() => {
  const SLIDER = ".mantine-Slider-root";
  const RESTING_MILLISECONDS = 1000;
  const untold = new Map(); // By the control's key: a box's text that Dash has not been told of.
  let resting;

  const fieldOf = (key) => document.querySelector(`[data-field="${CSS.escape(key)}"]`);
  const boxOf = (key) => fieldOf(key)?.querySelector(".number input");

  // The slider in this field as it stands now, or null.
  function describe(field) {
    const thumb = field?.querySelector("[role=slider]");
    if (!thumb) return null;
    const key = field.dataset.field;
    const [low, high, step] = JSON.parse(field.querySelector(".play").dataset.range);
    const resets = Object.fromEntries(JSON.parse(field.dataset.resets).map((name) => [name, null]));
    const changes = (value) => ({ ...resets, [key]: String(value) });
    return { key, low, high, step, value: Number(thumb.getAttribute("aria-valuenow")), changes };
  }

  const named = (key) => describe(fieldOf(key));
  const focused = () => describe(document.activeElement?.closest(SLIDER)?.closest(".field"));

  function tellDash() {
    for (const [key, value] of untold) {
      if (!boxOf(key)) continue;
      // As if typed. React would otherwise put the old text back for a moment, and lose the selection.
      boxOf(key).dispatchEvent(new Event("input", { bubbles: true }));
      dash_clientside.set_props({ key, widget: "text" }, { value });
    }
    untold.clear();
  }

  // Writes a new value into a slider's box, and says whether that was all there was to do.
  function writeBox({ key, widget }, { value, ...rest }) {
    const box = widget === "text" && value !== undefined && named(key) && boxOf(key);
    if (!box) return false;
    untold.delete(key);
    if (box === document.activeElement) return false;
    if (Object.keys(rest).length) {
      box.value = value; // Dash may hold this value already, and would then leave the box alone.
      return false;
    }
    Reflect.set(HTMLInputElement.prototype, "value", value, box); // Past React's own setter.
    untold.set(key, value);
    clearTimeout(resting);
    resting = setTimeout(tellDash, RESTING_MILLISECONDS);
    return true;
  }

  function moved(thumb) {
    const { regions, session } = svarLab;
    const { key, value, changes } = describe(thumb.closest(".field")) ?? {};
    // A reply moves sliders too, and has then recorded the value.
    if (!key || !("value" in regions.record({ key, widget: "slider" }, { value }))) return;
    session.change(changes(value));
    regions.update({ key, widget: "text" }, { value: String(value) });
  }

  new MutationObserver((records) => new Set(records.map(({ target }) => target)).forEach(moved))
    .observe(document.body, { subtree: true, attributeFilter: ["aria-valuenow"] });

  // Whatever else the user does may have React write the boxes again.
  for (const kind of ["pointerdown", "keydown", "focusin"]) {
    addEventListener(kind, ({ target }) => target.closest?.(SLIDER) || tellDash(), true);
  }

  return { named, focused, writeBox, tellDash };
})();
