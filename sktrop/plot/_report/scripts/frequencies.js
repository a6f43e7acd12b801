// The frequency of each clade in one run against another. Runs that agree lie on the diagonal.

const RUNS = DATA.runs;
const CLADE_KEYS = [
  { name: "clade", color: "#55606e", symbol: "circle" },
  { name: "clade that differs among the runs, beyond chance", color: "#d55e00", symbol: "circle" },
];

const runName = (run) => `Run ${run + 1}`;
const sampleName = (k) => (RUNS.rows.length === 1 ? ["First half", "Second half"][k] : runName(k));

// All the pairs of few runs; of many, the chosen run against each of the others.
function pairsToShow() {
  const samples = range(RUNS.frequencies.length);
  const firsts = byId("which-run") ? [Number(byId("which-run").value)] : samples;
  const isWanted = (a, b) => (byId("which-run") ? a !== b : a < b);
  return firsts.flatMap((a) => samples.filter((b) => isWanted(a, b)).map((b) => [a, b]));
}

function drawFrequencies(holder) {
  const pairs = pairsToShow();
  const axis = (run) => plainAxis(sampleName(run), { range: [-0.04, 1.04], dtick: 0.5, tickformat: ".0%", fixedrange: true });
  const layout = panelGrid(holder, pairs.map(([a, b]) => ({ x: axis(a), y: axis(b) })), 420);
  const clades = range(RUNS.clades.length);
  const classes = [clades.slice(RUNS.nDisputed), clades.slice(0, RUNS.nDisputed)];
  const traces = pairs.flatMap((pair, k) => {
    const dots = classes.map((own, kind) => {
      const [x, y] = pair.map((run) => own.map((clade) => RUNS.frequencies[run][clade]));
      const marker = { color: CLADE_KEYS[kind].color, size: pairs.length > 1 ? 5 : 7, opacity: 0.7 };
      return { x, y, customdata: own, mode: "markers", marker, hoverinfo: "none" };
    });
    const diagonal = { x: [0, 1], y: [0, 1], mode: "lines", line: { color: LINE_GREY, width: 1 }, hoverinfo: "skip" };
    return [diagonal, ...dots].map((trace) => ({ ...trace, ...axesOf(k) }));
  });
  showLegend(holder, CLADE_KEYS.filter((_, kind) => classes[kind].length));
  return drawPlot(holder, traces, layout);
}

function describeClade({ customdata: clade }) {
  const [size, taxa] = RUNS.clades[clade];
  const lines = RUNS.frequencies.map((shares, run) => html("div", {}, `${sampleName(run)}: ${percent(shares[clade])}`));
  return [html("strong", {}, cladeName(taxa, 3, size)), ...lines];
}
