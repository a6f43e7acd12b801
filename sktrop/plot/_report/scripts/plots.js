// What the Plotly figures share.

const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: QUIET };
const PLOT_CONFIG = { displayModeBar: false, responsive: true, showTips: false, doubleClick: "reset" };
const LINE_GREY = "#aeb6c2";

// Plotly reads tags and entities in its text, so every name that it gets goes through this.
const asText = (name) => name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const plainAxis = (title, more = {}) => ({
  title: { text: title, standoff: 6, font: { size: 12, color: INK } },
  showgrid: false,
  zeroline: false,
  showline: true,
  linecolor: LINE_GREY,
  ticks: "outside",
  ticklen: 4,
  tickcolor: LINE_GREY,
  ...more,
});

const plainLayout = (more) => ({ font: FONT, showlegend: false, hovermode: "closest", ...more });

// Plotly's names for the axes of the k-th panel.
const axesOf = (k) => ({ xaxis: `x${k ? k + 1 : ""}`, yaxis: `y${k ? k + 1 : ""}` });
const axisKey = (letter, k) => `${letter}axis${k ? k + 1 : ""}`;

// A layout of square panels in rows, each {x, y} with its two axes.
function panelGrid(holder, panels, widest, gap = 58) {
  const below = Math.min(gap + 18, 46);
  const fitting = Math.min(Math.max(Math.floor(holder.clientWidth / 170), 1), panels.length);
  const nRows = Math.ceil(panels.length / fitting);
  const nColumns = Math.ceil(panels.length / nRows);
  const cell = Math.min(holder.clientWidth / nColumns, widest);
  const side = cell - 1.25 * gap;
  const [width, height] = [holder.clientWidth, nRows * (side + below + 8)];
  const layout = plainLayout({ width, height, margin: { l: 0, r: 0, t: 0, b: 0 }, dragmode: false });
  panels.forEach(({ x, y }, k) => {
    const left = (width - nColumns * cell) / 2 + (k % nColumns) * cell + gap;
    const bottom = height - (Math.floor(k / nColumns) + 1) * (side + below + 8) + below;
    layout[axisKey("x", k)] = { ...x, anchor: axesOf(k).yaxis, domain: [left / width, (left + side) / width] };
    layout[axisKey("y", k)] = { ...y, anchor: axesOf(k).xaxis, domain: [bottom / height, (bottom + side) / height] };
  });
  return layout;
}

function drawPlot(holder, traces, layout) {
  holder.style.height = `${layout.height}px`;
  // On a touch screen, a finger that lands on the plot must still scroll the page.
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  return Plotly.react(holder, traces, { dragmode, ...layout, width: holder.clientWidth }, { ...PLOT_CONFIG, responsive: false });
}

// `describe(point)` gives the contents of the tooltip.
function offerTooltips(holder, describe) {
  holder.on("plotly_hover", ({ points, event }) => showTooltip(event, ...describe(points[0])));
  holder.on("plotly_unhover", hideTooltip);
}
