// Each run's distance from the centre, tree by tree. The burn-in is pale, and ends at a dashed line.

function drawTraces(holder) {
  const lines = DATA.traces.flatMap(({ numbers, distances, firstKept, color }) => {
    const cut = numbers.filter((number) => number < firstKept).length;
    const part = (start, end, opacity) => ({
      x: numbers.slice(start, end),
      y: distances.slice(start, end),
      mode: "lines",
      line: { color, width: 1.3 },
      opacity,
      hovertemplate: "tree %{x}: %{y:.3g}<extra></extra>",
    });
    return [part(0, cut + 1, 0.35), part(cut, undefined, 0.9)];
  });
  const shapes = DATA.traces
    .filter(({ numbers, firstKept }) => firstKept > numbers[0])
    .map(({ firstKept, color }) => {
      const line = { color, width: 1.5, dash: "dash" };
      return { type: "line", x0: firstKept, x1: firstKept, yref: "paper", y0: 0, y1: 1, line };
    });
  // The first trees of a burn-in are often so far that they would flatten the rest.
  const kept = lines.filter((_, k) => k % 2).flatMap((line) => line.y);
  const [low, high] = [-largest(kept.map((y) => -y)), largest(kept)];
  const top = Math.min(largest(lines.flatMap((line) => line.y)), 2 * high - low);
  const margin = 0.05 * (top - low) || 1;
  const axis = (text) => ({ title: { text }, zeroline: false, gridcolor: "#edf0f3", automargin: true });
  const layout = {
    xaxis: axis("Tree in the run"),
    yaxis: { ...axis("Distance from the centre"), range: [low - margin, top + margin] },
    margin: { l: 50, r: 8, t: 8, b: 40 },
    font: FONT,
    showlegend: false,
    shapes,
  };
  return Plotly.newPlot(holder, lines, layout, { ...PLOT_CONFIG, doubleClick: "reset+autosize" });
}
