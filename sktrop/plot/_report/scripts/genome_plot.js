// The figure of the genome: how unusual the trees are, and a clade's support, along the chromosomes.
// With several chromosomes, a third panel has one of them close up.

const GENOME = DATA.genome;
const BINS = range(GENOME?.sizes.length ?? 0);
const SHARES = decode(GENOME?.shares ?? "", Uint8Array);
const REGION_COLOUR = "#882e72";
const UNITS = [[1e6, " (Mb)"], [1e3, " (kb)"]];
const GENOME_MARGIN = { l: 62, r: 8, t: 0, b: 0 };

// The share of a bin's decisive trees that cast this kind of vote or an earlier one, or null.
function stackedShare(clade, kind, bin) {
  const share = SHARES[(clade.row * VOTE_KINDS.length + kind) * BINS.length + bin];
  return share > GENOME.whole ? null : share / GENOME.whole;
}

// The outline of a bar for each bin, which falls to zero in the gaps.
function steps(bins, heightOf, toX) {
  const corners = bins.flatMap((bin) => {
    const [left, right, height] = [GENOME.left[bin], GENOME.right[bin], heightOf(bin) ?? 0];
    const before = left === GENOME.right[bin - 1] && bin !== bins[0] ? [] : [[left, 0]];
    const after = right === GENOME.left[bin + 1] && bin !== bins.at(-1) ? [] : [[right, 0]];
    return [...before, [left, height], [right, height], ...after];
  });
  const line = { width: 0, simplify: false };
  return { x: corners.map(([x]) => toX(x)), y: corners.map(([, y]) => y), mode: "lines", line, fill: "toself", hoverinfo: "skip" };
}

// Unseen points, for the pointer to find the bins by.
const binTargets = (bins, toX) => ({
  x: bins.map((bin) => toX((GENOME.left[bin] + GENOME.right[bin]) / 2)),
  y: bins.map(() => 0),
  customdata: bins,
  mode: "none",
  hoverinfo: "none",
});

const supportTraces = (clade, bins, toX) =>
  [...clade.kinds].reverse().map(({ kind, color }) => ({ ...steps(bins, (bin) => stackedShare(clade, kind, bin), toX), fillcolor: color }));

// The axis of one chromosome, in its own coordinates.
function ownScale({ name, shift, left, right }) {
  const [unit, suffix] = (name !== null && UNITS.find(([unit]) => right - left >= 2 * unit)) || [1, ""];
  const title = name === null ? "Tree, in order" : `Position${name === "" ? "" : ` on ${asText(String(name))}`}${suffix}`;
  const toX = (x) => (x - shift) / unit;
  return { toX, axis: plainAxis(title, { range: [toX(left), toX(right)], exponentformat: "none" }) };
}

// The axis of all the chromosomes. The longest get their names first, while there is room.
function wholeScale(width) {
  const end = GENOME.stretches.at(-1).right;
  const short = ({ name }) => shorten(String(name).replace(/^chr(?=\w)/i, ""), 70, 11);
  const span = ({ left, right }) => (width * (right - left)) / end;
  const apart = (a, b) => (width * Math.abs(a.left + a.right - b.left - b.right)) / end;
  const room = (stretch) => textWidth(short(stretch), 11) + 5;
  const named = [];
  for (const stretch of [...GENOME.stretches].sort((a, b) => span(b) - span(a))) {
    const fits = 4 * span(stretch) > room(stretch) && named.every((other) => apart(stretch, other) > room(stretch) + room(other));
    if (fits) named.push(stretch);
  }
  const ticks = { tickvals: named.map(({ left, right }) => (left + right) / 2), ticktext: named.map(short).map(asText) };
  return { toX: (x) => x, axis: plainAxis("Chromosome", { ...ticks, tickangle: 0, tickfont: { size: 11 }, range: [0, end] }) };
}

// A bar above each region, and the numbers. Those of regions that lie close share a label.
function regionMarks(regions, { toX, axis }, k, top, width) {
  const { xaxis: xref } = axesOf(k);
  const pixel = (axis.range[1] - axis.range[0]) / width;
  const middleOf = ({ left, right }) => toX((left + right) / 2);
  const bunches = [];
  for (const region of [...regions].sort((a, b) => a.left - b.left)) {
    if (bunches.length && middleOf(region) - middleOf(bunches.at(-1).at(-1)) < 22 * pixel) bunches.at(-1).push(region);
    else bunches.push([region]);
  }
  const shapes = regions.map((region) => {
    const half = Math.max((toX(region.right) - toX(region.left)) / 2, 1.5 * pixel);
    const place = { xref, x0: middleOf(region) - half, x1: middleOf(region) + half, yref: "paper", ysizemode: "pixel", yanchor: top };
    return { type: "rect", ...place, y0: 2, y1: 8, fillcolor: REGION_COLOUR, line: { width: 0 } };
  });
  const annotations = bunches.map((bunch) => {
    const numbers = bunch.map((region) => GENOME.regions.indexOf(region) + 1);
    const text = `<b>${numbers.slice(0, 4).join(", ")}${numbers.length > 4 ? "…" : ""}</b>`;
    const place = { xref, x: sum(bunch.map(middleOf)) / bunch.length, yref: "paper", y: top, yanchor: "bottom", yshift: 7 };
    return { text, ...place, showarrow: false, captureevents: true, name: String(least(numbers)), font: { color: REGION_COLOUR } };
  });
  return { shapes, annotations };
}

function drawGenome(holder, clade, stretch) {
  const width = holder.clientWidth - GENOME_MARGIN.l - GENOME_MARGIN.r;
  const isOne = GENOME.stretches.length === 1;
  const [whole, near] = [isOne ? ownScale(stretch) : wholeScale(width), ownScale(stretch)];
  const nearBins = BINS.filter((bin) => GENOME.right[bin] > stretch.left && GENOME.left[bin] < stretch.right);
  const height = isOne ? 360 : 500;
  const rows = isOne ? [[28, 150], [166, 314]] : [[28, 130], [144, 246], [322, 454]];
  const domains = rows.map(([top, bottom]) => [1 - bottom / height, 1 - top / height]);
  const support = plainAxis("Share of trees", { range: [0, 1], tickformat: ".0%", dtick: 0.5, fixedrange: true });
  const layout = plainLayout({
    height,
    margin: GENOME_MARGIN,
    hovermode: "x",
    hoverdistance: -1,
    xaxis: { ...whole.axis, anchor: "y2", showspikes: false },
    yaxis: plainAxis("Unusualness", { domain: domains[0], range: [0, 1.05 * Math.max(largest(GENOME.track), 2)], nticks: 4, fixedrange: true }),
    yaxis2: { ...support, domain: domains[1] },
    ...regionMarks(GENOME.regions, whole, 0, domains[0][1], width),
  });
  const isInRegion = (bin) => GENOME.regionOf[bin] >= 0;
  const track = (isWanted, fillcolor) => ({ ...steps(BINS, (bin) => (isWanted(bin) ? GENOME.track[bin] : 0), whole.toX), fillcolor });
  const below = [...(clade ? supportTraces(clade, BINS, whole.toX) : []), binTargets(BINS, whole.toX)];
  const traces = [
    track((bin) => !isInRegion(bin), "#6b7480"),
    track(isInRegion, REGION_COLOUR),
    binTargets(BINS, whole.toX),
    ...below.map((trace) => ({ ...trace, yaxis: "y2" })),
  ];
  layout.shapes.push({ type: "line", xref: "paper", x0: 0, x1: 1, y0: 1, y1: 1, line: { color: INK, width: 1, dash: "dot" } });
  if (!isOne) {
    const marks = regionMarks(GENOME.regions.filter((region) => GENOME.stretches[region.stretch] === stretch), near, 2, domains[2][1], width);
    Object.assign(layout, { xaxis3: { ...near.axis, anchor: "y3" }, yaxis3: { ...support, domain: domains[2], anchor: "x3" } });
    layout.shapes.push(...marks.shapes);
    layout.annotations.push(...marks.annotations);
    const close = [...(clade ? supportTraces(clade, nearBins, near.toX) : []), binTargets(nearBins, near.toX)];
    traces.push(...close.map((trace) => ({ ...trace, ...axesOf(2) })));
  }
  const regions = GENOME.regions.length ? [{ name: "region", color: REGION_COLOUR }] : [];
  const usual = { name: "the usual", color: INK, symbol: "dots" };
  showLegend(holder, [...regions, usual, ...(clade ? [{ name: `${clade.name}:` }, ...clade.kinds] : [])]);
  return drawPlot(holder, traces, layout);
}
