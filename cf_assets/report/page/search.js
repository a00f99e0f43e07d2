// Finds firms by ticker, name or identifier. Their tables are unpacked when first wanted.

const MOST_MATCHES = 8;
const searchForm = document.getElementById("search");
const searchBox = searchForm.querySelector("input");
const suggestions = searchForm.querySelector(".matches");
let unpacking;

const folded = (text) => (text ?? "").normalize("NFD").replace(/\p{M}/gu, "").toUpperCase().trim();
const firmTitle = (firm) => (firm.name && firm.ticker ? `${firm.name} (${firm.ticker})` : (firm.name ?? firm.ticker ?? firm.firm_id));

function firmData() {
  return (unpacking ??= unpackedTables(firmView.querySelector("script").textContent).then((tables) => {
    const firms = (rowsOf(tables.firms) ?? []).map((firm, number) => {
      const codes = [firm.firm_id, firm.ticker, ...firm.tickers.split(" "), ...firm.securities.split(" ")].map(folded);
      return { ...firm, number, codes, words: folded(firm.name) };
    });
    return { tables, firms: firms.sort((a, b) => b.last_day.localeCompare(a.last_day)) };
  }));
}

// The best kind of match first, and within a kind the firm that paid last.
function matching(firms, text) {
  const wanted = folded(text);
  const kinds = [
    (firm) => folded(firm.ticker) == wanted,
    (firm) => firm.codes.includes(wanted),
    (firm) => firm.words.startsWith(wanted),
    (firm) => firm.ticker?.toUpperCase().startsWith(wanted),
    (firm) => wanted.split(/\s+/).every((word) => firm.words.includes(word)),
  ];
  return wanted ? [...new Set(kinds.flatMap((kind) => firms.filter(kind)))] : [];
}

function matchList(found, text) {
  const links = found.slice(0, MOST_MATCHES).map((firm) => {
    const link = element("a", "", firmTitle(firm) + " ", element("small", "", `last dividend ${firm.last_day.slice(0, 7)}`));
    link.href = "#firm/" + encodeURIComponent(firm.firm_id);
    return link;
  });
  if (!found.length) return [note(`No firm with a dividend in the sample matches “${text}”.`)];
  return found.length > MOST_MATCHES ? [...links, note(`And ${(found.length - MOST_MATCHES).toLocaleString("en")} more.`)] : links;
}

// Tickers pass from firm to firm, so one that several have had opens a choice and not a guess.
async function openFirm(text) {
  const place = firmView.querySelector(".found");
  delete firmView.dataset.drawn;
  const { tables, firms } = await firmData();
  const identified = firms.filter((firm) => firm.firm_id == text);
  const exact = identified.length ? identified : firms.filter((firm) => text && firm.codes.includes(folded(text)));
  place.querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  if (exact.length == 1) await showFirm(place, tables, exact[0]);
  else {
    const found = matchList(exact.length ? exact : matching(firms, text), text);
    place.replaceChildren(element("h2", "", "Which firm?"), element("div", "matches", ...found));
  }
  firmView.dataset.drawn = "true";
}

async function suggest() {
  const { firms } = await firmData();
  const text = searchBox.value.trim();
  suggestions.replaceChildren(...(text ? matchList(matching(firms, text), text) : []));
}

searchBox.addEventListener("focus", suggest);
searchBox.addEventListener("input", suggest);
searchForm.addEventListener("submit", async (event) => {
  event.preventDefault();
  await suggest();
  suggestions.querySelector("a")?.click();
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
  if (event.target.closest("#search a")) (searchBox.value = ""), searchBox.blur();
  setTimeout(() => suggestions.replaceChildren());
});
