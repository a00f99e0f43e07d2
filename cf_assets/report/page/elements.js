// Builds the page's blocks in the browser. Text goes in as text nodes, so it is never read as markup.

const FIRST_ROWS = 8;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child != null));
  return made;
}

const note = (text) => element("p", "note", text);

function tiles(list) {
  const tile = ([name, value, context]) => element("div", "tile", name, element("strong", "", value), note(context));
  return element("div", "tiles", ...list.map(tile));
}

// `columns` has a function of a row by heading; a heading that ends in # is of numbers. An empty column is left out.
function table(rows, columns) {
  const shown = Object.entries(columns).filter(([, cell]) => rows.some((row) => cell(row)));
  const kind = (heading, place) => (heading.endsWith("#") ? "number" : "short") + (place ? "" : " label");
  const line = (row) => element("tr", "", ...shown.map(([heading, cell], place) => element("td", kind(heading, place), cell(row))));
  const headings = shown.map(([heading], place) => element("th", kind(heading, place), heading.replace(/#$/, "")));
  const body = element("tbody", "", ...rows.slice(0, FIRST_ROWS).map(line));
  const made = element("table", "", element("thead", "", element("tr", "", ...headings)), body);
  if (rows.length <= FIRST_ROWS) return element("div", "scroll", made);
  made.append(Object.assign(element("tbody", "rest", ...rows.slice(FIRST_ROWS).map(line)), { hidden: true }));
  return element("div", "scroll", made, element("button", "unfold", `Show all ${rows.length.toLocaleString("en")}`));
}

document.addEventListener("click", ({ target }) => {
  if (target.matches(".unfold")) target.parentNode.querySelector(".rest").hidden = false;
});

// An edge shows that figures have slid under the labels. A comparison's second label stops beside its first.
function markScrolled({ target }) {
  if (!target.matches?.(".scroll")) return;
  target.classList.toggle("moved", target.scrollLeft > 0);
  target.style.setProperty("--label-width", `${target.querySelector(".label")?.getBoundingClientRect().width}px`);
}

document.addEventListener("scroll", markScrolled, { capture: true, passive: true });

// It is drawn with the rest of its view.
const chartOf = (figure) => Object.assign(element("div", "chart"), { figure });

function fixed(value, digits, signDisplay = "auto") {
  const style = { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay };
  return value == null ? "" : value.toLocaleString("en", style).replace("-", "−");
}

const signed = (value, digits) => fixed(value, digits, "exceptZero");
const percent = (share, digits, shown = fixed) => (share == null ? "" : shown(100 * share, digits) + "%");
