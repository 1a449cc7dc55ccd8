// Lists that are put in order by a mouse, a finger or the arrow keys: see svar_lab/kit/sortable.py.
// React owns the rows, so they are only shifted on the screen until the reply redraws them.
(() => {
  const LEAST_DRAG = 4; // Pixels. Less is a click on whatever the row holds.
  let shifted = null; // The list that shows another order than its own, that order, and the moved word.
  let drag = null;

  const rowsOf = (list) => [...list.children];
  const orderOf = (list) => shifted?.list === list ? shifted.order : list.dataset.order.split(",");
  const rowOf = (list, word) => rowsOf(list).find((row) => row.dataset.word === word);

  function show(list, word, place) {
    const order = orderOf(list).filter((one) => one !== word);
    order.splice(place, 0, word);
    const tops = rowsOf(list).map((row) => row.offsetTop);
    for (const row of rowsOf(list)) row.style.translate = `0 ${tops[order.indexOf(row.dataset.word)] - row.offsetTop}px`;
    shifted = { list, order, word };
    redrawn.observe(list, { attributeFilter: ["data-order"] });
  }

  function release() {
    if (!shifted || drag) return;
    const { list, word } = shifted;
    shifted = null;
    redrawn.disconnect();
    for (const row of rowsOf(list)) row.style.translate = "";
    const now = document.querySelector(`.sortable[data-key="${CSS.escape(list.dataset.key)}"]`);
    if (now && document.activeElement.matches("body, .grip")) rowOf(now, word)?.querySelector(".grip").focus({ preventScroll: true });
  }

  const redrawn = new MutationObserver(() => shifted?.list.dataset.order === String(shifted?.order) && release());
  document.addEventListener("svar-lab:settled", () => setTimeout(() => document.documentElement.dataset.status !== "busy" && release(), 100));

  const send = () => svarLab.session.change({ [shifted.list.dataset.key]: String(shifted.order) });

  document.addEventListener("keydown", (event) => {
    const row = event.target.matches?.(".sortable .grip") && event.target.closest("li");
    if (!row) return;
    const order = orderOf(row.parentElement);
    const at = order.indexOf(row.dataset.word);
    const place = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: order.length - 1 }[event.key];
    if (place === undefined) return;
    event.preventDefault();
    if (place === at || !(place in order)) return;
    show(row.parentElement, row.dataset.word, place);
    send();
  });

  // A finger drags by the grip alone, so that it can still scroll the list.
  document.addEventListener("pointerdown", (event) => {
    const row = event.target.closest?.(event.pointerType === "mouse" ? ".sortable li" : ".sortable .grip")?.closest("li");
    if (!row || event.button || row.parentElement.children.length < 2) return;
    const list = row.parentElement;
    const before = orderOf(list);
    drag = { list, row, before, y: event.clientY, top: list.children[before.indexOf(row.dataset.word)].offsetTop };
  });

  document.addEventListener("pointermove", ({ clientY }) => {
    if (!drag || (!drag.moved && Math.abs(clientY - drag.y) < LEAST_DRAG)) return;
    const { list, row } = drag;
    const tops = rowsOf(list).map((one) => one.offsetTop);
    const top = Math.min(Math.max(drag.top + clientY - drag.y, tops[0]), tops.at(-1));
    const distances = tops.map((one) => Math.abs(one - top));
    drag.moved = true;
    show(list, row.dataset.word, distances.indexOf(Math.min(...distances)));
    row.dataset.dragged = "";
    row.style.translate = `0 ${top - row.offsetTop}px`;
  });

  function drop({ type }) {
    const ended = drag;
    drag = null;
    if (!ended?.moved) return;
    const { list, row, before } = ended;
    delete row.dataset.dragged;
    show(list, row.dataset.word, (type === "pointerup" ? shifted.order : before).indexOf(row.dataset.word));
    if (String(shifted.order) !== String(before)) send();
    // The click that ends a drag is not meant for the button under the pointer.
    const swallow = (click) => click.stopPropagation();
    addEventListener("click", swallow, true);
    setTimeout(() => removeEventListener("click", swallow, true));
  }

  for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, drop);
})();
