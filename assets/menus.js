// A menu is a details element. It closes after a choice, on Escape, and when the user turns elsewhere.
(() => {
  function close(menu) {
    if (menu.contains(document.activeElement)) menu.firstElementChild.focus();
    menu.open = false;
  }

  const opened = () => document.querySelectorAll(".menu[open]");

  document.addEventListener("click", ({ target }) => {
    for (const menu of opened()) if (!menu.firstElementChild.contains(target)) close(menu);
  });
  document.addEventListener("focusin", ({ target }) => {
    for (const menu of opened()) if (target.tabIndex >= 0 && !menu.contains(target)) menu.open = false;
  });
  // On the window, so that Escape closes the menu and does not also end a presentation.
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !opened().length) return;
    event.stopPropagation();
    opened().forEach(close);
  }, true);
})();
