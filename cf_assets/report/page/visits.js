// Remembers where the reader was at each entry of the browser's history, for Back, Forward and a reload.
// The browser's own memory is of no use: it scrolls before the view is open, while the page is still too short.

history.scrollRestoration = "manual";

const places = storedPlaces();
let settledVisit = null; // the visit whose view is on the screen

function storedPlaces() {
  try {
    return JSON.parse(sessionStorage.cashflowPlaces);
  } catch {
    return {}; // none yet, or a mail program's viewer allows no storage
  }
}

const foldingTables = () => [...document.querySelectorAll(".view.open tbody.rest")];

function notePlace() {
  if (!settledVisit || settledVisit != history.state?.visit) return;
  places[settledVisit] = { top: scrollY, unfolded: foldingTables().map((rest) => !rest.hidden) };
}

function beginVisit() {
  settledVisit = null;
  if (!history.state) history.replaceState({ visit: `${Date.now()}-${Math.random()}` }, "");
  return history.state.visit;
}

// A chart takes its height before it is drawn, so the place holds while they are.
function resumeVisit(visit) {
  if (places[visit]) {
    foldingTables().forEach((rest, number) => (rest.hidden = !places[visit].unfolded[number]));
    scrollTo(0, places[visit].top);
  }
  settledVisit = visit;
}

addEventListener("scroll", notePlace, { passive: true });
addEventListener("click", notePlace);
addEventListener("pagehide", () => {
  try {
    sessionStorage.cashflowPlaces = JSON.stringify(places);
  } catch {} // as above
});
