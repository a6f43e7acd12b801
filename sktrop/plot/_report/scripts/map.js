// The map. Plotly gets numbers only: it would read tags in a name.

const MAP = byId("map");
const INK = "#1c2430";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 11, color: "#566070" };
const PLOT_CONFIG = { displayModeBar: false, responsive: true, showTips: false, doubleClick: false };
const MOST_POINTS_IN_SVG = 3000;

function hasWebGL() {
  // Drawn in software, WebGL is slower than SVG.
  const options = { failIfMajorPerformanceCaveat: true };
  return Boolean(document.createElement("canvas").getContext("webgl", options));
}

const POINT_TYPE = ALL_TREES.length > MOST_POINTS_IN_SVG && hasWebGL() ? "scattergl" : "scatter";
const POINT_SIZE = Math.min(Math.max(230 / Math.sqrt(ALL_TREES.length), 3.5), 9);
const shown = { column: null, groups: [], selected: null, chosen: null };

function pointTrace(trees, marker) {
  const [x, y] = [TREES.x, TREES.y].map((axis) => trees.map((tree) => axis[tree]));
  const places = shown.selected && range(trees.length).filter((k) => shown.selected.has(trees[k]));
  const selection = { selectedpoints: places, unselected: { marker: { opacity: 0.12 } } };
  return { type: POINT_TYPE, mode: "markers", hoverinfo: "none", x, y, customdata: trees, marker, ...selection };
}

function mapTraces() {
  const traces = shown.groups.map((group) =>
    pointTrace(group.trees, { size: POINT_SIZE, opacity: 0.8, ...markerOf(shown.column, group) }),
  );
  if (byId("ring-flagged")?.checked) {
    const ring = { symbol: "circle-open", size: POINT_SIZE + 4, color: INK, line: { width: 1 } };
    const flagged = [...FLAGS.keys()]; // the worst first
    traces.push(pointTrace(flagged.slice(DATA.nWorst), { ...ring, opacity: 0.25 }));
    traces.push(pointTrace(flagged.slice(0, DATA.nWorst), ring));
  }
  return traces;
}

function mapShapes() {
  const path = `M${DATA.outline.join("L")}Z`;
  const around = (xanchor, yanchor) => ({ xsizemode: "pixel", ysizemode: "pixel", xanchor, yanchor });
  const starCorners = range(10).map((k) => {
    const radius = k % 2 ? 4.5 : 11;
    return [Math.sin, Math.cos].map((wave) => (radius * wave((k * Math.PI) / 5)).toFixed(2));
  });
  const ring = { type: "circle", x0: -10, x1: 10, y0: -10, y1: 10, line: { color: "#b3261e", width: 3 } };
  return [
    { type: "path", path, layer: "below", fillcolor: "#f0f2f5", line: { color: "#9aa3b0", width: 1 } },
    { type: "path", path: `M${starCorners.join("L")}Z`, ...around(0, 0), fillcolor: INK, line: { color: "white", width: 1 } },
    ...(shown.chosen === null ? [] : [{ ...ring, ...around(TREES.x[shown.chosen], TREES.y[shown.chosen]) }]),
  ];
}

const clusterNumbers = () =>
  (shown.column.places ?? []).map(([k, x, y]) => ({
    x,
    y,
    text: `<b>${k + 1}</b>`,
    showarrow: false,
    bgcolor: "rgba(255, 255, 255, 0.8)",
    bordercolor: DATA.marks[k].color,
    font: { size: 12, color: INK },
  }));

function drawMap([xRange, yRange] = currentView()) {
  const axis = { showgrid: false, zeroline: false, showline: true, mirror: true, linecolor: "#d5dae1", ticks: "outside", tickcolor: "#d5dae1", nticks: 7 };
  const layout = {
    xaxis: { ...axis, range: [...xRange] },
    yaxis: { ...axis, range: [...yRange], scaleanchor: "x" },
    margin: { l: 40, r: 2, t: 2, b: 24 },
    font: FONT,
    showlegend: false,
    hovermode: "closest",
    dragmode: document.querySelector("[name=drag]:checked").value,
    shapes: mapShapes(),
    annotations: clusterNumbers(),
  };
  return Plotly.react(MAP, mapTraces(), layout, PLOT_CONFIG);
}

function colourBy(column) {
  const groups = groupsOf(column);
  drawLegend(column, groups);
  Object.assign(shown, { column, groups: [...groups.inGrey, ...groups.coloured] });
}

function showTooltip({ points: [point], event }) {
  const tree = point.customdata;
  const columns = DATA.columns.filter((column) => column === shown.column || column === DATA.columns[0]);
  const tooltip = byId("tooltip");
  const flags = html("p", { class: "flags" }, describeFlags(tree));
  tooltip.replaceChildren(html("strong", {}, labelOf(tree)), factsOf(tree, columns), flags);
  tooltip.hidden = false;
  const fit = (at, size, room) => `${Math.max(at + 14 + size < room ? at + 14 : at - 14 - size, 0)}px`;
  tooltip.style.left = fit(event.clientX, tooltip.offsetWidth, innerWidth);
  tooltip.style.top = fit(event.clientY, tooltip.offsetHeight, innerHeight);
}

async function setUpMap() {
  const choice = byId("colour-by");
  colourBy(DATA.columns[choice.value]);
  await drawMap(DATA.view);
  choice.addEventListener("change", () => {
    colourBy(DATA.columns[choice.value]);
    drawMap();
  });
  byId("ring-flagged")?.addEventListener("change", () => drawMap());
  MAP.on("plotly_hover", showTooltip);
  MAP.on("plotly_unhover", () => (byId("tooltip").hidden = true));
  MAP.on("plotly_click", ({ points }) => tell("choose", points[0].customdata));
  MAP.on("plotly_selected", (region) => {
    if (!region?.lassoPoints) return;
    const trees = [...new Set(region.points.map((point) => point.customdata))];
    setTimeout(() => tell("select", trees)); // once Plotly has finished with the drag
  });
  on("select", (trees) => {
    shown.selected = trees.length ? new Set(trees) : null;
    drawMap();
  });
  on("choose", (tree) => {
    const isFirst = shown.chosen === null;
    shown.chosen = tree;
    Plotly.relayout(MAP, { shapes: mapShapes() });
    if (!isFirst) bringIntoView(tree);
  });
}
