// Which firms a typed ticker, name or identifier may mean, and whether it surely means one.

const LONGEST_TICKER = 4; // but for a few, which are matched as tickers first
const SHARE_CLASS = /\b(CLASS|CL|SERIES) [A-Z]\b|\b(COMMON|CAPITAL|ORDINARY) (STOCK|SHARES)\b/g;
const FILLERS = new Set(
  "THE AND INC INCORPORATED CORP CORPORATION CO COS COMPANY COMPANIES LTD LIMITED PLC LLC LP NV SA AG SE GROUP HOLDING HOLDINGS".split(" "),
);

const folded = (text) => (text ?? "").normalize("NFD").replace(/\p{M}/gu, "").toUpperCase().trim();
// The page defines TICKER_REWRITES, from cf_resources/tickers.py.
const rewritten = (text, step) =>
  (globalThis.TICKER_REWRITES?.[step] ?? []).reduce(
    (done, [pattern, replacement]) => done.replace(new RegExp(pattern, "g"), replacement.replaceAll("\\", "$$")),
    text,
  );
// Typed by hand, Kr is KR and not a right of K.
const tickerSymbol = (text) => rewritten(folded(text?.trim().length > 2 ? rewritten(text.trim(), "small_letters") : text), "marks");
// A search forgives any mark that is left out.
const bareTicker = (text) => tickerSymbol(text).replace(/[\s./-]/g, "");

// "Lowe's Companies, Inc." is LOWES, and "Johnson & Johnson" is JOHNSON JOHNSON.
function nameWords(name) {
  const plain = folded(name).replace(/['’`]/g, "").replace(/\b([A-Z])\.(?=[A-Z]\b)/g, "$1").replace(SHARE_CLASS, " ");
  const words = plain.match(/[\p{L}\p{N}]+/gu) ?? [];
  const telling = words.filter((word) => !FILLERS.has(word));
  return telling.length ? telling : words;
}

// As P&G, for a name that has an "and".
const initials = (name, words) => (/&|\bAND\b/.test(folded(name)) ? words.map((word) => word[0]).join("") : null);

function searchable(firm) {
  const tickers = [firm.ticker, ...firm.tickers.split(" ")];
  const words = nameWords(firm.name);
  return {
    ...firm,
    codes: [firm.firm_id, ...tickers, ...firm.securities.split(" ")].map(tickerSymbol),
    bareTickers: tickers.map(bareTicker),
    words,
    // Spaces are left out, so that "JP Morgan" and "Wal-Mart" are found.
    openings: words.map((_, last) => words.slice(0, last + 1).join("")),
    initials: initials(firm.name, words),
  };
}

// `found` has the best kind of match first, and within a kind keeps the order of `firms`. `sure` is the firm, if any,
// that Enter opens: a few letters may be the ticker of a firm that pays nothing, and must not open another.
function matching(firms, text) {
  const [code, bare, words] = [tickerSymbol(text), bareTicker(text), nameWords(text)];
  if (!words.length) return { found: [] };
  const joined = words.join("");
  const asInitials = words.length > 1 && words.every((word) => word.length == 1) ? initials(text, words) : null;
  const name = (firm) => firm.openings.at(-1) ?? "";
  const hasWords = (firm) => words.every((word) => firm.words.includes(word));
  const holders = firms.filter((firm) => tickerSymbol(firm.ticker) == code);
  const close = [
    (firm) => firm.codes.includes(code),
    (firm) => firm.bareTickers.includes(bare),
    (firm) => name(firm) == joined,
    (firm) =>
      asInitials
        ? firm.initials == asInitials || words.every((letter, place) => firm.words[place] == letter)
        : firm.openings.includes(joined) || (joined.length > LONGEST_TICKER && (name(firm).startsWith(joined) || hasWords(firm))),
  ].map((kind) => firms.filter(kind));
  const vague = [
    (firm) => name(firm).startsWith(joined),
    (firm) => firm.bareTickers[0].startsWith(bare),
    (firm) => words.every((word) => firm.words.some((own) => own.startsWith(word))),
    (firm) => joined.length > 2 && name(firm).includes(joined),
  ].flatMap((kind) => firms.filter(kind));
  const best = close.find((kind) => kind.length);
  return { found: [...new Set([...holders, ...close.flat(), ...vague])], sure: holders[0] ?? (best?.length == 1 ? best[0] : null) };
}
