// The map: the triangle or the layout.

const MAP = byId("map");
const MOST_POINTS_IN_SVG = 3000;
const TRIANGLE_ENTRY = { name: "tropical triangle", color: "#f0f2f5", edge: "#9aa3b0" };
const CENTRE_ENTRY = { name: "centre (Fermat-Weber point)", color: INK, symbol: "star" };

function hasWebGL() {
  // Drawn in software, WebGL is slower than SVG.
  const options = { failIfMajorPerformanceCaveat: true };
  return Boolean(document.createElement("canvas").getContext("webgl", options));
}

const POINT_TYPE = ALL_TREES.length > MOST_POINTS_IN_SVG && hasWebGL() ? "scattergl" : "scatter";
const POINT_SIZE = Math.min(Math.max(230 / Math.sqrt(ALL_TREES.length), 3.5), 9);
const chosenMapName = () => document.querySelector("[name=which-map]:checked")?.value ?? "triangle";
const shown = { map: DATA.maps[chosenMapName()], column: null, classes: null, selected: null, chosen: DATA.firstChosen };
const pointOf = (tree) => [shown.map.x[tree], shown.map.y[tree]];
const areFlagsRinged = () => Boolean(byId("ring-flagged")?.checked);

function pointTrace(trees, marker) {
  const [x, y] = [shown.map.x, shown.map.y].map((axis) => trees.map((tree) => axis[tree]));
  const places = shown.selected && range(trees.length).filter((k) => shown.selected.has(trees[k]));
  const selection = { selectedpoints: places, unselected: { marker: { opacity: 0.12 } } };
  return { type: POINT_TYPE, mode: "markers", hoverinfo: "none", x, y, customdata: trees, marker, ...selection };
}

function mapTraces() {
  // Small classes lie on top, where large ones cannot hide them.
  const coloured = [...shown.classes.coloured].sort((a, b) => b.trees.length - a.trees.length);
  const traces = [...shown.classes.inGrey, ...coloured].map((own) =>
    pointTrace(own.trees, { size: POINT_SIZE, opacity: 0.8, ...markerOf(shown.column, own) }),
  );
  if (areFlagsRinged()) {
    const ring = { symbol: "circle-open", size: POINT_SIZE + 4, color: INK, line: { width: 1 } };
    const flagged = [...FLAGS.keys()]; // the worst first
    traces.push(pointTrace(flagged.slice(DATA.nWorst), { ...ring, opacity: 0.25 }));
    traces.push(pointTrace(flagged.slice(0, DATA.nWorst), ring));
  }
  return traces;
}

function mapShapes() {
  const around = (xanchor, yanchor) => ({ xsizemode: "pixel", ysizemode: "pixel", xanchor, yanchor });
  const ring = { name: "screen-only", type: "circle", x0: -10, x1: 10, y0: -10, y1: 10, line: { color: ALARM, width: 3 } };
  const shapes = [{ ...ring, ...around(...pointOf(shown.chosen)), visible: !byId("tree-pane").hidden }];
  if (!shown.map.outline) return shapes;
  const outline = { path: `M${shown.map.outline.join("L")}Z`, layer: "below", fillcolor: TRIANGLE_ENTRY.color };
  const star = { path: cornersPath(10, (k) => (k % 2 ? 4.5 : 11), Math.PI), ...around(0, 0), fillcolor: INK };
  return [
    { type: "path", ...outline, line: { color: TRIANGLE_ENTRY.edge, width: 1 } },
    { type: "path", ...star, line: { color: "white", width: 1 } },
    ...shapes,
  ];
}

const mapAxis = (map, number, range) => plainAxis(`${map.axisName}, axis ${number}`, { mirror: true, nticks: 7, range: [...range] });

function drawMap(view = currentView()) {
  const rings = areFlagsRinged() ? [{ name: "flagged tree", color: INK, symbol: "circle-open" }] : [];
  const shapes = shown.map.outline ? [TRIANGLE_ENTRY, CENTRE_ENTRY] : [];
  const isByGroup = shown.column === DATA.columns[0];
  const labels = DATA.groups.length > 1 && !isByGroup ? [{ name: "boxed numbers are the groups" }] : [];
  showLegend(MAP, [...entriesOf(shown.column, shown.classes), ...rings, ...shapes, ...labels]);
  const layout = plainLayout({
    xaxis: mapAxis(shown.map, 1, view[0]),
    yaxis: { ...mapAxis(shown.map, 2, view[1]), scaleanchor: "x" },
    margin: { l: 56, r: 2, t: 2, b: 44 },
    dragmode: document.querySelector("[name=drag]:checked").value,
    shapes: mapShapes(),
    annotations: groupLabels(shown.map, isByGroup),
  });
  return Plotly.react(MAP, mapTraces(), layout, { ...PLOT_CONFIG, doubleClick: false });
}

function colourBy(column) {
  byId("colour-by").value = DATA.columns.indexOf(column);
  Object.assign(shown, { column, classes: classesOf(column) });
}

// The votes on the chosen branch are the last column.
function offerVotes(branch) {
  if (DATA.columns.at(-1).marks) DATA.columns.pop();
  if (branch) DATA.columns.push(votesColumn(branch));
  byId("colour-by").replaceChildren(...DATA.columns.map((column, k) => option(k, column.title)));
}

function switchMap() {
  shown.map = DATA.maps[chosenMapName()];
  for (const note of document.querySelectorAll("[data-map]")) note.hidden = note.dataset.map !== chosenMapName();
  return drawMap(shown.map.view);
}

function describePoint({ customdata: tree }) {
  const columns = DATA.columns.filter((column) => column === shown.column || column === DATA.columns[0]);
  return [html("strong", {}, labelOf(tree)), factsOf(tree, columns), html("p", { class: "flags" }, describeFlags(tree))];
}

function listenToMap() {
  offerTooltips(MAP, describePoint);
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
    shown.chosen = tree;
    Plotly.relayout(MAP, { shapes: mapShapes() });
    bringIntoView(tree);
  });
  // Thousands of points take a while, and a held key goes through many branches.
  let waiting;
  on("branch", (branch) => {
    offerVotes(branch);
    colourBy(DATA.columns.at(-1));
    clearTimeout(waiting);
    waiting = setTimeout(drawMap, 150);
  });
}

async function setUpMap() {
  offerVotes(FIRST_BRANCH);
  colourBy(DATA.columns[DATA.firstColumn] ?? DATA.columns.at(-1));
  await switchMap();
  byId("colour-by").addEventListener("change", ({ target }) => {
    colourBy(DATA.columns[target.value]);
    drawMap();
  });
  byId("which-map")?.addEventListener("change", switchMap);
  byId("ring-flagged")?.addEventListener("change", () => drawMap());
  listenToMap();
}
