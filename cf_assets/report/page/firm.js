// One firm's dividends, actions, outlook and pull on the index, from the tables of firms.py.

const firmView = document.getElementById("firm");
const ACTIONS = {
  raise: "Raise",
  cut: "Cut",
  initiation: "First dividend",
  suspension: "Suspension",
  inferred: "Suspension, inferred from a missed dividend",
  resumption: "Resumption",
  withdrawal: "A missing dividend, and no suspension after all",
};
const NO_GROWTH = {
  suspended: "Suspended, with no year of payments to compare",
  new_payer: "It has not paid for a whole year yet",
  resumed: "It has not paid for a whole year since it resumed",
  missing_payment: "A payment of the last year is missing from the data",
  irregular: "Its next payments do not fall a year after its last ones",
  token_base: "It paid only a token in the last year",
};
const OUTSIDE = {
  reit: "it is a real estate investment trust",
  adr: "it is a foreign firm's depositary receipt",
  fund: "it is a fund",
  not_us_common_stock: "it is not the common stock of a firm incorporated in the US",
  other_exchange: "it is not listed on the NYSE, NYSE American or Nasdaq",
};
// Columns that are left out where the files give nothing for them.
const MAY_LACK = ["Declared", "Paid", "$m a year#"];
const BASIS_POINTS = 1e4;
const RISK_MEANING = "At each month's end, the chance that the annual rate would be at least a fifth lower, or " +
  "stopped, twelve months on.";

// Plotly reads tags in a name.
const asText = (name) => name.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const titled = (title, about) => [element("h3", "", title + WORDS.label), note(about)];
const share = (basisPoints) => (basisPoints == null ? null : basisPoints / BASIS_POINTS);
const newestFirst = (rows) => rows && [...rows].reverse();
const daysAfter = (date, days) => (days == null ? "" : isoDate(Date.parse(date) / 864e5 + days));

function dollars(amount) {
  const digits = { minimumFractionDigits: 2, maximumFractionDigits: 6 };
  return amount == null ? "" : "$" + Number(amount.toPrecision(6)).toLocaleString("en", digits);
}

// A forecast has no use for six digits.
const nextAmount = (row, amount = row.amount) => dollars(amount == null || row.status == "declared" ? amount : +amount.toPrecision(4));
const chance = (row, basisPoints, digits) => (row.status == "suspended" ? "" : percent(share(basisPoints), digits));

// A part of the page, or why it has no rows: the table is not built, or the firm is not in it.
function part(title, about, rows, ifNone, columns) {
  if (!rows) return titled(title, "This has not been built yet.");
  if (!rows.length) return titled(title, ifNone);
  const tickers = new Set(rows.map((row) => row.ticker));
  const shown = Object.fromEntries(Object.entries(columns).filter(([name, cell]) => !MAY_LACK.includes(name) || rows.some(cell)));
  const [label] = Object.keys(shown);
  return [...titled(title, about), table(rows, tickers.size > 1 ? { [label]: null, Ticker: (row) => row.ticker, ...shown } : shown)];
}

function firmTiles(own) {
  const last = own.dividends.findLast((row) => !row.kind) ?? own.dividends.at(-1);
  const hasClasses = new Set(own.dividends.map((row) => row.security)).size > 1;
  const of = (row) => (hasClasses && row.ticker ? `${row.ticker}, a share` : "A share");
  const when = `${last.declared == null ? "ex" : "declared"} on ${last.date}`;
  const list = [[last.kind ? "Latest special" : "Latest regular dividend", dollars(last.amount), `${of(last)}, ${when}`]];
  const payments = own.firm_outlook ?? [];
  const next = payments.find((row) => row.security == last.security) ?? payments[0];
  if (next) {
    const exDate = `, ${next.status == "overdue" ? "was to go ex" : "ex"} on ${next.ex_date}`;
    const isSuspended = next.status == "suspended";
    list.push(["Next payment", ...(isSuspended ? ["None", "Suspended"] : [nextAmount(next), `${of(next)}, ${next.status}${exDate}`])]);
  }
  const ahead = own.firm_growth_outlook?.find((row) => row.security == next?.security);
  if (ahead) {
    const n = ahead.n_payments;
    const compared = `its next ${n == 1 ? "payment" : `${n} payments`}, on average, over ${n == 1 ? "that" : "those"} of a year before`;
    const figure = ahead.reason ? ["No figure", NO_GROWTH[ahead.reason]] : [percent(ahead.growth, 1, signed), `Per share: ${compared}`];
    list.push(["Outlook, next year", ...figure]);
  }
  const risk = own.latest_risk?.find((row) => row.security == next?.security);
  if (risk) {
    const place = `Number ${risk.place.toLocaleString("en")} of ${risk.payers.toLocaleString("en")} payers by risk`;
    const context = [place, risk.drivers, risk.unpriced && "With no recent price, it rests on dividends alone"];
    list.push(["Chance of a cut in a year", percent(risk.p_cut, 1), context.filter(Boolean).join(". ")]);
  }
  for (const year of own.last_year ?? []) {
    const context = `In dollars: points of the ${percent(year.market, 2, signed)} by which all dividends grew in the year to ${year.date}. It paid ${percent(year.share, 2)} of them`;
    list.push(["Part in a year's growth", signed(year.points, 3), context]);
  }
  return tiles(list);
}

function outsideNote(reason) {
  const why = OUTSIDE[reason] ?? "it is outside the papers' sample";
  return `The index, the headline and the market's outlook leave this security out, as the papers do: ${why}. ` +
    "Its dividends still count in a basket's income and index points.";
}

function outlookNote(payments) {
  const amounts = "Each chance is for that payment alone. The amount rises once a raise by then is more likely than not; " +
    "the average allows for raises, cuts and stops.";
  const isSuspended = payments?.some((row) => row.status == "suspended");
  const resuming = isSuspended ? " While it is suspended, ex-dates are those of its old rhythm, and the average allows for its paying again." : "";
  return `The next year, in dollars a share, as seen on ${payments?.[0]?.date}. ${amounts}${resuming}`;
}

function dividendFigure(dividends) {
  const data = [];
  for (const security of new Set(dividends.map((row) => row.security))) {
    const rows = dividends.filter((row) => row.security == security);
    const last = rows.at(-1);
    for (const kind of [null, "special"]) {
      const shown = rows.filter((row) => row.kind == kind);
      if (!shown.length) continue;
      const name = asText(`${last.ticker ?? ""} ${kind ?? "regular"}`);
      const y = shown.map((row) => (row.amount * row.splits) / last.splits);
      const marker = kind ? { symbol: "diamond", size: 8 } : { size: 5 };
      data.push({ type: "scatter", mode: "markers", name, x: shown.map((row) => row.date), y, marker });
    }
  }
  return firmFigure(data, { tickprefix: "$", hoverformat: ".4~f" });
}

function riskFigure(own) {
  const data = [];
  for (const security of new Set(own.cut_risk.map((row) => row.security))) {
    const [x, y] = [[], []];
    for (const row of own.cut_risk.filter((each) => each.security == security)) {
      // The line breaks while the firm pays nothing.
      if (x.length && Date.parse(row.date) - Date.parse(x.at(-1)) > 45 * 864e5) x.push(row.date), y.push(null);
      x.push(row.date), y.push(row.permille / 1e3);
    }
    const ticker = own.dividends.findLast((row) => row.security == security)?.ticker;
    data.push({ type: "scatter", mode: x.length > 1 ? "lines" : "markers", name: asText(`${ticker ?? ""} chance`), x, y });
  }
  const isDeep = (row) => ["suspension", "inferred"].includes(row.action) || (row.action == "cut" && share(row.change) <= -0.2);
  const cuts = (own.dividend_actions ?? []).filter(isDeep);
  const text = cuts.map((row) => `${ACTIONS[row.action]} ${percent(share(row.change), 0, signed)}`);
  const marker = { symbol: "triangle-up", size: 11, color: "#c23b3b" };
  const marks = { type: "scatter", mode: "markers", name: "Cut or stop", hoverinfo: "x+text", cliponaxis: false, marker, text };
  if (cuts.length) data.push({ ...marks, x: cuts.map((row) => row.date), y: cuts.map(() => 0) });
  return firmFigure(data, { tickformat: ".1~%", hoverformat: ".1%" });
}

function firmFigure(data, yaxis) {
  const axis = { gridcolor: "#e9ecf0", automargin: true };
  const layout = {
    margin: { l: 45, r: 12, t: 30, b: 30 },
    font: { family: "system-ui, sans-serif", size: 12 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: axis,
    yaxis: { ...axis, rangemode: "tozero", ...yaxis },
  };
  return { data, layout };
}

// What only a firm in the index has.
function indexParts(own) {
  return [
    ...part("Actions", "Changes of the regular dividend, on the day that each became known.", newestFirst(own.dividend_actions), "It has not changed its dividend.", {
      Date: (row) => row.date,
      Action: (row) => ACTIONS[row.action] ?? row.action,
      "Per share#": (row) => percent(share(row.change), 1, signed),
      "$m a year#": (row) => signed(row.dollars == null ? null : row.dollars / 1e6, 1),
    }),
    ...part("Pull on the index", WORDS.pull, WORDS.no_pulls ? [] : newestFirst(own.firm_contributions), WORDS.no_pulls ?? "No dividend of it has a match a year earlier, so it is not in the index.", {
      Date: (row) => row.date,
      "Dollars on the year#": (row) => percent(share(row.growth), 1, signed),
      "Per share#": (row) => percent(share(row.per_share), 1, signed),
      "Share count#": (row) => percent(share(row.share_count), 1, signed),
      "Weight in the day#": (row) => percent(share(row.weight), 1),
      "Pull#": (row) => signed(row.pull == null ? null : row.pull / 100, 2),
    }),
  ];
}

function showFirm(place, tables, firm) {
  const own = Object.fromEntries(Object.keys(tables).filter((name) => name != "firms").map((name) => [name, rowsOf(tables[name], firm.number)]));
  const older = firm.dividends - own.dividends.length;
  const history = older ? ` Its ${older.toLocaleString("en")} older dividends are in the warehouse only.` : "";
  place.replaceChildren(
    element("h2", "", firmTitle(firm) + WORDS.label),
    note([WORDS.industries[firm.industry], firm.tickers.includes(" ") && `Tickers: ${firm.tickers}`, `Identifier: ${firm.firm_id}`].filter(Boolean).join(" · ")),
    ...(firm.outside ? [element("p", "notice", outsideNote(firm.outside))] : []),
    firmTiles(own),
    ...titled("Dividends per share", "Adjusted for splits up to the latest dividend." + history),
    chartOf(dividendFigure(own.dividends)),
    ...(own.cut_risk?.length ? [...titled("Chance of a cut", RISK_MEANING + (firm.outside ? "" : " Triangles mark such cuts.")), chartOf(riskFigure(own))] : []),
    ...part("Outlook", outlookNote(own.firm_outlook), own.firm_outlook, "No payment is expected.", {
      "Ex-date": (row) => row.ex_date,
      "Amount#": nextAmount,
      "On average#": (row) => nextAmount(row, row.expected_amount),
      Status: (row) => row.status,
      Declared: (row) => row.declaration_date,
      Paid: (row) => row.pay_date,
      "Chance of a raise#": (row) => chance(row, row.raise, 0),
      "Of a cut or a stop#": (row) => chance(row, row.cut, 1),
    }),
    ...(firm.outside ? [] : indexParts(own)),
    ...part("Dividends", "Dollars a share, not adjusted for later splits.", newestFirst(own.dividends), "", {
      "Ex-date": (row) => daysAfter(row.date, row.ex),
      "Amount#": (row) => dollars(row.amount),
      Kind: (row) => row.kind,
      Declared: (row) => daysAfter(row.date, row.declared),
      Paid: (row) => daysAfter(row.date, row.paid),
    }),
  );
}
