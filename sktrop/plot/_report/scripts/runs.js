// The runs section, and its map of each run coloured by generation.

const MOST_POINTS_OF_RUNS = 2000;
const OTHER_RUNS = { name: "other runs", color: "#e3e6ea", symbol: "circle" };

function drawGenerations(holder) {
  const map = DATA.maps[DATA.firstMap];
  const column = DATA.columns.find((column) => column.title === RUNS.generationTitle);
  const half = largest(map.view.map(([low, high]) => high - low)) / 2;
  const bare = (title, [low, high]) =>
    plainAxis(title, { range: [(low + high) / 2 - half, (low + high) / 2 + half], mirror: true, ticks: "", showticklabels: false, fixedrange: true });
  const panels = RUNS.rows.map((_, run) => ({ x: bare(runName(run), map.view[0]), y: bare("", map.view[1]) }));
  const thinned = (trees) => trees.filter((_, k) => k % Math.ceil((trees.length * panels.length) / MOST_POINTS_OF_RUNS) === 0);
  const traces = RUNS.rows.flatMap((_, run) => {
    const dots = (trees, marker, hoverinfo) => {
      const [x, y] = [map.x, map.y].map((axis) => trees.map((tree) => axis[tree]));
      return { x, y, customdata: trees, mode: "markers", marker: { size: 6, ...marker }, hoverinfo, ...axesOf(run) };
    };
    const [own, others] = [true, false].map((isOwn) => thinned(ALL_TREES.filter((tree) => (RUNS.runOf[tree] === run) === isOwn)));
    return [dots(others, { color: OTHER_RUNS.color }, "skip"), dots(own, { opacity: 0.8, ...markerOf(column, { trees: own }) }, "none")];
  });
  showLegend(holder, [scaleEntry(column), ...(panels.length > 1 ? [OTHER_RUNS] : []), { name: `Map: ${map.axisName}` }]);
  return drawPlot(holder, traces, panelGrid(holder, panels, 300, 8));
}

function runRow({ name, size, burnin, ess }, run) {
  const label = name.toLowerCase() === runName(run).toLowerCase() ? runName(run) : `${runName(run)}: ${name}`;
  const cells = [thousands(size), thousands(burnin), ess].map((text) => numberCell(text));
  return html("tr", {}, rowHeader(swatch({ color: runColour(run), symbol: "line" }), ` ${label}`), ...cells);
}

async function setUpRuns() {
  byId("run-list").replaceChildren(...RUNS.rows.map(runRow));
  const figures = [
    [byId("traces"), drawTraces],
    [byId("frequencies"), drawFrequencies, describeClade],
    [byId("generations"), drawGenerations, ({ customdata }) => [labelOf(customdata)]],
  ];
  for (const [holder, draw, describe] of figures.filter(([holder]) => holder)) {
    await draw(holder);
    onWidthChange(holder, () => draw(holder));
    if (describe) offerTooltips(holder, describe);
  }
  byId("which-run")?.addEventListener("change", () => drawFrequencies(byId("frequencies")));
}
