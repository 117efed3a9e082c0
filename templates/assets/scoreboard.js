// Reloads an open scoreboard when a newer one is written, and keeps the reader's place.
// It asks by loading a script: that works from a disk too, and a server that is down for a
// moment leaves the page as it is.
"use strict";

for (const board of document.querySelectorAll("[data-edition]")) {
  const EVERY_MS = 3000;
  const input = board.querySelector("input");
  const frame = board.querySelector(".scroll");

  const reload = () => {
    const typing = document.activeElement === input;
    history.replaceState({ filter: input.value, typing, top: scrollY, left: frame.scrollLeft }, "");
    history.scrollRestoration = "manual";
    location.reload();
  };

  const restore = (place) => {
    history.replaceState(null, "");
    history.scrollRestoration = "auto";
    input.value = place.filter;
    if (place.filter) input.dispatchEvent(new Event("input"));
    if (place.typing) input.focus({ preventScroll: true });
    frame.scrollLeft = place.left;
    scrollTo(0, place.top);
  };

  const ask = () => {
    const script = document.createElement("script");
    script.src = `edition.js?${Date.now()}`;
    script.onload = script.onerror = () => {
      script.remove();
      if (window.latestEdition && window.latestEdition !== board.dataset.edition) reload();
      setTimeout(ask, EVERY_MS);
    };
    document.head.append(script);
  };

  if (history.state?.top !== undefined) restore(history.state);
  setTimeout(ask, EVERY_MS);
}
