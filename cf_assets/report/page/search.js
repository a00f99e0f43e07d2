// The search box, and the choice among firms. Their tables are unpacked when first wanted.

const MOST_SUGGESTIONS = 8;
const MOST_CHOICES = 50;
const searchForm = document.getElementById("search");
const searchBox = searchForm.querySelector("input");
const suggestions = searchForm.querySelector(".matches");
let unpacking;

const firmTitle = (firm) => (firm.name && firm.ticker ? `${firm.name} (${firm.ticker})` : (firm.name ?? firm.ticker ?? firm.firm_id));

function firmData() {
  return (unpacking ??= unpackedTables(firmView.querySelector("script").textContent).then((tables) => {
    const firms = (rowsOf(tables.firms) ?? []).map((firm, number) => searchable({ ...firm, number }));
    // Among equal matches, the firm that paid last comes first.
    return { tables, firms: firms.sort((a, b) => b.last_day.localeCompare(a.last_day)) };
  }));
}

const firmAddress = (code) => "#firm/" + encodeURIComponent(code);

function matchList(found, text, most) {
  const links = found.slice(0, most).map((firm) => {
    const link = element("a", "", firmTitle(firm) + " ", element("small", "", `last dividend ${firm.last_day.slice(0, 7)}`));
    link.href = firmAddress(firm.firm_id);
    return link;
  });
  if (!found.length) return [note(`No firm with a dividend in these data matches “${text}”.`)];
  return found.length > most ? [...links, note(`And ${(found.length - most).toLocaleString("en")} more.`)] : links;
}

// Tickers pass from firm to firm, so one that several have had opens a choice and not a guess.
async function openFirm(text) {
  const place = firmView.querySelector(".found");
  delete firmView.dataset.drawn;
  const { tables, firms } = await firmData();
  const identified = firms.filter((firm) => firm.firm_id == text);
  const exact = identified.length ? identified : firms.filter((firm) => text && firm.codes.includes(tickerSymbol(text)));
  place.querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  firmView.dataset.title = exact.length == 1 ? firmTitle(exact[0]) : `Search for “${text}”`;
  if (exact.length == 1) return showFirm(place, tables, exact[0]);
  const found = matchList(exact.length ? exact : matching(firms, text).found, text, MOST_CHOICES);
  place.replaceChildren(element("h2", "", "Which firm?"), element("div", "matches", ...found));
}

async function suggest() {
  const { firms } = await firmData();
  const text = searchBox.value.trim();
  suggestions.replaceChildren(...(text ? matchList(matching(firms, text).found, text, MOST_SUGGESTIONS) : []));
}

function closeSearch() {
  searchBox.value = "";
  searchBox.blur();
  suggestions.replaceChildren();
}

searchBox.addEventListener("focus", suggest);
searchBox.addEventListener("input", suggest);
searchForm.addEventListener("submit", async (event) => {
  event.preventDefault();
  const text = searchBox.value.trim();
  if (!text) return;
  const { found, sure } = matching((await firmData()).firms, text);
  if (!found.length) return suggest(); // the text stays, to be mended
  closeSearch();
  location.hash = firmAddress(sure?.firm_id ?? text);
});
searchForm.addEventListener("keydown", (event) => {
  const stops = [searchBox, ...suggestions.querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key == "Escape") suggestions.replaceChildren();
  if (!step) return;
  event.preventDefault();
  stops[stops.indexOf(document.activeElement) + step]?.focus();
});
document.addEventListener("click", (event) => {
  if (event.target == searchBox) return;
  // Not at once, or the link would be gone before it is followed.
  setTimeout(event.target.closest("#search a") ? closeSearch : () => suggestions.replaceChildren());
});
