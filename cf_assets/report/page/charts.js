// Draws a view's charts, each once, when the view is first opened.

const isoDate = (day) => new Date(day * 864e5).toISOString().slice(0, 10);

function unpackedTrace({ steps, ...trace }) {
  let day = 0;
  return steps ? { ...trace, x: steps.map((step) => isoDate((day += step))) } : trace;
}

function plot(chart, { data, layout }) {
  // On a touch screen a drag should scroll the page, not zoom the chart under the finger.
  const touch = matchMedia("(pointer: coarse)").matches ? { dragmode: false } : {};
  const modeBarButtons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  const config = { responsive: true, displaylogo: false, modeBarButtons };
  // The style sheet says how tall a chart is at this width, and it then stays so.
  const height = chart.clientHeight;
  chart.style.height = `${height}px`;
  const rows = new Set(data.map((trace) => trace.yaxis)).size;
  const stacked = layout.grid?.columns > 1 && matchMedia("(max-width: 760px)").matches ? { grid: { ...layout.grid, rows, columns: 1 } } : {};
  return Plotly.newPlot(chart, data.map(unpackedTrace), { ...layout, height, ...stacked, ...touch }, config);
}

// One at a time and the nearest first, so that the page answers while the rest are drawn.
async function drawCharts(view) {
  const distance = (chart) => Math.abs(chart.getBoundingClientRect().top);
  const charts = [...view.querySelectorAll(".chart")];
  const waiting = [...charts];
  while (waiting.length) {
    if (!view.classList.contains("open")) return;
    const chart = waiting.sort((a, b) => distance(a) - distance(b)).shift();
    if (!chart.isConnected) return; // another firm has taken its place
    if (!chart.data) await plot(chart, chart.figure ?? JSON.parse(chart.nextElementSibling.textContent));
    // The window changed while the view was closed.
    else if (chart.querySelector("svg").clientWidth != chart.clientWidth) Plotly.Plots.resize(chart);
    await new Promise((resume) => setTimeout(resume));
  }
  if (charts.every((chart) => chart.isConnected)) view.dataset.drawn = "true";
}
