// Drop zones and text boxes: the browser's half of svar_lab/kit/uploads.py.
(() => {
  const boxes = document.getElementsByTagName("textarea");
  const shown = new WeakMap(); // The text and marked line that the server last gave a box.
  const edited = new WeakSet(); // Boxes with typing that has not been sent.
  let queue = Promise.resolve(); // Uploads take effect in the order they were made.

  function say(holder, words, failed = false) {
    const message = holder.querySelector(".upload-message");
    message.textContent = words;
    message.classList.toggle("field-error", failed);
  }

  function accept(receipts) {
    const kept = { ...dash_component_api.getLayout("private").props.data };
    const changes = {};
    for (const receipt of receipts) {
      Object.assign(changes, receipt.changes);
      for (const [key, value] of Object.entries(receipt.private)) {
        if (value === null) delete kept[key];
        else kept[key] = value;
      }
    }
    dash_clientside.set_props("private", { data: { ...kept, changes } });
  }

  // Files that belong together travel as one form, with what the tab keeps of earlier ones.
  function together(files, entries) {
    const kept = dash_component_api.getLayout("private").props.data ?? {};
    const body = new FormData();
    for (const file of files) body.append("file", file, file.name);
    body.append("tab", new Blob([JSON.stringify(Object.fromEntries(entries.map((key) => [key, kept[key]])))]));
    const name = files.length > 1 ? `${files[0].name} with ${files.length - 1} more` : files[0].name;
    return { name, size: files.reduce((sum, file) => sum + file.size, 0), body };
  }

  async function post(holder, file, typed, tries = 20) {
    const { inbox, limit, refusal } = holder.dataset;
    if (file.size > Number(limit)) return { error: refusal };
    const prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
    const query = new URLSearchParams({ name: file.name, ...(typed && { typed: "" }) });
    try {
      const response = await fetch(`${prefix}_svar/upload/${inbox}?${query}`, {
        method: "POST",
        headers: file.body ? {} : { "Content-Type": "application/octet-stream" },
        body: file.body ?? file,
      });
      if (response.status === 503 && tries > 1) {
        say(holder, `The server is busy. ${typed ? "This text" : file.name} is waiting for its turn…`);
        const seconds = Number(response.headers.get("Retry-After")) || 2;
        await new Promise((resume) => setTimeout(resume, 1000 * seconds * (0.5 + Math.random())));
        return await post(holder, file, typed, tries - 1);
      }
      return await response.json().catch(() => ({ error: `The server answered with error ${response.status}.` }));
    } catch {
      return { error: "It could not be read, or the server cannot be reached. Try again." };
    }
  }

  async function send(holder, files, typed) {
    const receipts = [];
    const refusals = [];
    const entries = JSON.parse(holder.dataset.withTab);
    for (const file of entries.length ? [together(files, entries)] : files) {
      if (!typed) say(holder, `Reading ${file.name}…`);
      const reply = await post(holder, file, typed);
      if (reply.error) refusals.push(`${typed ? "This text" : file.name} was not taken. ${reply.error}`);
      else receipts.push(reply);
    }
    say(holder, refusals.join("\n"), refusals.length > 0);
    if (receipts.length) accept(receipts);
  }

  function enqueue(holder, files, typed = false) {
    queue = queue.then(() => send(holder, files, typed)).catch(reportError);
  }

  function take(zone, files) {
    const holder = zone.closest(".upload");
    if (files.length > 1 && !zone.dataset.several) return say(holder, "Drop one file at a time.", true);
    if (files.length) enqueue(holder, [...files]);
  }

  function choose(zone) {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: !!zone.dataset.several });
    input.addEventListener("change", () => take(zone, input.files));
    input.click();
  }

  const asFile = (box) => new File([box.value], box.dataset.name, { type: "text/plain" });

  function apply(box) {
    if (edited.delete(box)) enqueue(box.closest(".upload"), [asFile(box)], true);
  }

  function download(box) {
    const href = URL.createObjectURL(asFile(box));
    Object.assign(document.createElement("a"), { href, download: box.dataset.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  function number(box) {
    const numbers = box.previousElementSibling;
    numbers.textContent = box.value.split("\n").map((_, index) => index + 1).join("\n");
    numbers.scrollTop = box.scrollTop;
  }

  // A box shows the server's text whenever that changes, unless newer typing is waiting in it.
  function refresh(box) {
    const { text, line } = box.dataset;
    const before = shown.get(box);
    if (text === undefined || edited.has(box) || (before?.text === text && before.line === line)) return;
    shown.set(box, { text, line });
    if (box.value !== text) box.value = text;
    box.style.setProperty("--line", line);
    box.classList.toggle("marked", line !== "0");
    if (line !== "0") box.scrollTop = line * parseFloat(getComputedStyle(box).lineHeight) - box.clientHeight / 2;
    number(box);
  }

  new MutationObserver(() => [...boxes].forEach(refresh)).observe(document.body, {
    subtree: true, childList: true, attributeFilter: ["data-text", "data-line"],
  });

  function on(type, selector, act) {
    document.addEventListener(type, (event) => {
      const target = event.target.closest?.(selector);
      if (target) act(target, event);
    }, true);
  }

  const BOX = ".text-box textarea";
  on("click", ".drop-zone", choose);
  on("click", "[data-receipt]", (button) => accept([JSON.parse(button.dataset.receipt)]));
  on("click", "[data-text-action]", (button) =>
    ({ apply, download })[button.dataset.textAction](button.closest(".upload").querySelector("textarea")));
  on("input", BOX, (box) => {
    edited.add(box);
    box.classList.remove("marked");
    shown.set(box, { text: box.dataset.text, line: box.dataset.line });
    number(box);
  });
  on("blur", BOX, apply);
  on("keydown", BOX, (box, event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && apply(box));
  on("scroll", BOX, (box) => (box.previousElementSibling.scrollTop = box.scrollTop));

  // The whole page is the target: a file that missed the zone would replace the page.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      const zone = event.target.closest?.(".drop-zone") ?? document.querySelector(".drop-zone");
      if (!zone || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") take(zone, event.dataTransfer.files);
    });
  }
})();
