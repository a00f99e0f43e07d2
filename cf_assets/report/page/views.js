// Opens the view that holds the address's anchor. Any other address opens the morning's.

const pageTitle = document.title;

function anchorOfAddress() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return location.hash.slice(1); // a stray %
  }
}

function openView() {
  const anchor = anchorOfAddress();
  const target = document.getElementById(anchor.startsWith("firm/") ? "firm" : anchor);
  const view = target?.closest(".view") ?? document.getElementById("morning");
  for (const each of document.querySelectorAll(".view")) each.classList.toggle("open", each == view);
  const menu = document.querySelector("nav > div");
  document.title = pageTitle;
  for (const link of menu.querySelectorAll("a")) {
    link.ariaCurrent = link.hash == "#" + view.id ? "page" : null;
    if (!link.ariaCurrent) continue;
    menu.scrollLeft = link.offsetLeft - (menu.clientWidth - link.clientWidth) / 2;
    document.title = `${link.textContent} · ${pageTitle}`;
  }
  if (target && target != view && view.contains(target)) target.scrollIntoView();
  else scrollTo(0, 0);
  return view == firmView ? openFirm(anchor.slice("firm/".length)) : drawCharts(view);
}

addEventListener("hashchange", openView);
// By itself the browser would scroll a view's own anchor to the top, past the search box and the cautions.
addEventListener("load", openView);
document.querySelector("nav").addEventListener("click", (event) => {
  if (event.target.hash != location.hash) return;
  event.preventDefault();
  openView();
});
