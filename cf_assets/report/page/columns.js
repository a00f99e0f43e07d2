// Unpacks the tables that columns.py packed.

const NULL_INTEGER = -(2 ** 31);

async function inflated(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// A function from a row's number to its value. A date is ISO text, and a missing value null.
function columnReader({ kind, rows, labels }, planes) {
  const bytes = new Uint8Array(4 * rows);
  for (let plane = 0; plane < 4; plane++) {
    for (let row = 0; row < rows; row++) bytes[4 * row + plane] = planes[plane * rows + row];
  }
  const values = kind == "float" ? new Float32Array(bytes.buffer) : new Int32Array(bytes.buffer);
  if (kind == "float") return (row) => (Number.isFinite(values[row]) ? values[row] : null);
  if (kind == "date") for (let row = 1; row < rows; row++) values[row] += values[row - 1];
  const meaning = { integer: (value) => value, date: isoDate, label: (value) => labels[value] }[kind];
  return (row) => (values[row] == NULL_INTEGER ? null : meaning(values[row]));
}

async function unpackedTables(base64) {
  const bytes = await inflated(base64);
  const tables = {};
  let start = bytes.indexOf(10) + 1;
  for (const column of JSON.parse(new TextDecoder().decode(bytes.subarray(0, start)))) {
    tables[column.table] ??= { length: column.rows, columns: {} };
    tables[column.table].columns[column.column] = columnReader(column, bytes.subarray(start));
    start += 4 * column.rows;
  }
  return tables;
}

// A table's rows as objects: all of them, or one firm's. Null if the page lacks the table.
function rowsOf(table, firm) {
  if (!table) return null;
  const rows = [];
  for (let row = 0; row < table.length; row++) {
    if (firm !== undefined && table.columns.firm(row) != firm) continue;
    rows.push(Object.fromEntries(Object.entries(table.columns).map(([name, read]) => [name, read(row)])));
  }
  return rows;
}
