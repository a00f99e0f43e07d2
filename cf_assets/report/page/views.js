// Opens the view that holds the address's anchor. Any other address opens the morning's.

const pageTitle = document.title;

function anchorOfAddress() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return location.hash.slice(1); // a stray %
  }
}

// A view that is one of several, such as a basket's, marks its own link in their row, and theirs in the menu.
function markMenu(view) {
  const family = view.dataset.parent ?? view.id;
  for (const row of document.querySelectorAll("nav > div")) {
    row.hidden = Boolean(row.dataset.parent) && row.dataset.parent != family;
    for (const link of row.querySelectorAll("a")) {
      link.ariaCurrent = link.dataset.view == view.id ? "page" : link.dataset.view == family ? "true" : null;
      if (link.ariaCurrent) row.scrollLeft = link.offsetLeft - row.offsetLeft - (row.clientWidth - link.clientWidth) / 2;
    }
  }
  document.documentElement.style.scrollPaddingTop = `${document.querySelector("nav").offsetHeight + 16}px`;
}

async function openView() {
  const anchor = anchorOfAddress();
  const target = document.getElementById(anchor.startsWith("firm/") ? "firm" : anchor);
  const view = target?.closest(".view") ?? document.getElementById("morning");
  const visit = beginVisit();
  for (const each of document.querySelectorAll(".view")) each.classList.toggle("open", each == view);
  markMenu(view);
  if (view == firmView) await openFirm(anchor.slice("firm/".length));
  if (visit != history.state?.visit) return; // the reader has moved on
  document.title = `${view.dataset.title} · ${pageTitle}`;
  if (target && target != view && view.contains(target)) target.scrollIntoView();
  else scrollTo(0, 0);
  resumeVisit(visit);
  return drawCharts(view);
}

// Two visits may have one address, so Back and Forward are told by the visit and not by the anchor.
addEventListener("popstate", () => history.state && openView());
addEventListener("hashchange", () => history.state || openView());
// By itself the browser would scroll a view's own anchor to the top, past the search box and the cautions.
addEventListener("load", openView);
document.addEventListener("click", (event) => {
  if (event.target.closest("a")?.href != location.href || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  history.replaceState(null, "");
  openView();
});
