// Each run's measures, tree by tree. The burn-in is pale, and ends at a dashed line.

const TRACE_HEIGHT = 104;
const runColour = (run) => DATA.marks[run]?.color ?? DATA.grey;

function traceLines(values, run) {
  const numbers = values.map((_, k) => 1 + k * RUNS.step);
  const cut = Math.ceil(RUNS.rows[run].burnin / RUNS.step);
  const part = (start, end, opacity) => ({
    x: numbers.slice(start, end),
    y: values.slice(start, end),
    mode: "lines",
    line: { color: runColour(run), width: 1.2 },
    opacity,
    hovertemplate: `${runName(run)}, tree %{x}: %{y:.3g}<extra></extra>`,
  });
  return { burnin: part(0, cut + 1, 0.3), kept: part(cut, undefined, 0.9) };
}

// The first trees of a burn-in are often so far off that they would flatten the rest.
function traceRange(lines) {
  const [kept, all] = [lines.flatMap((line) => line.kept.y), lines.flatMap((line) => [...line.burnin.y, ...line.kept.y])];
  const reach = 0.5 * (largest(kept) - least(kept)) || Infinity;
  const [low, high] = [Math.max(least(all), least(kept) - reach), Math.min(largest(all), largest(kept) + reach)];
  const margin = 0.05 * (high - low) || 1;
  return [low - margin, high + margin];
}

function drawTraces(holder) {
  const nPanels = RUNS.measures.length;
  const panelHeight = Math.max(TRACE_HEIGHT, 280 / nPanels);
  const layout = plainLayout({
    height: nPanels * panelHeight + 48,
    margin: { l: 76, r: 8, t: 4, b: 44 },
    xaxis: plainAxis("Tree of the run", { anchor: axesOf(nPanels - 1).yaxis }),
    shapes: RUNS.rows.flatMap(({ burnin }, run) => {
      const line = { color: runColour(run), width: 1.2, dash: "dash" };
      return burnin ? { type: "line", x0: burnin + 1, x1: burnin + 1, yref: "paper", y0: 0, y1: 1, line } : [];
    }),
  });
  const traces = RUNS.measures.flatMap(({ title, traces }, k) => {
    const lines = traces.map(traceLines);
    const domain = [(nPanels - k - 1) / nPanels, (nPanels - k - 0.1) / nPanels];
    const wrapped = title.replace(/, | (?=the )/, "<br>");
    layout[axisKey("y", k)] = plainAxis(wrapped, { domain, range: traceRange(lines), nticks: 4, showgrid: true, gridcolor: "#edf0f3" });
    const parts = [...lines.map((line) => line.burnin), ...lines.map((line) => line.kept)];
    return parts.map((part) => ({ ...part, yaxis: axesOf(k).yaxis }));
  });
  const entries = RUNS.rows.map((_, run) => ({ name: runName(run), color: runColour(run), symbol: "line" }));
  showLegend(holder, [...entries, ...(layout.shapes.length ? [{ name: "end of the burn-in", color: QUIET, symbol: "dots" }] : [])]);
  return drawPlot(holder, traces, layout);
}
