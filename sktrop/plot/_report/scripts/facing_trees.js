// Two trees that face each other. Lines join each taxon's places, and cross where the trees differ.

const NARROWEST_PAIR = 560;
const MOST_TAXA_UNFOLDED = 60;
const TITLE_HEIGHT = 24;
const PAIR_KEYS = {
  differs: { name: "branch in only one of the two", color: "#1487d4", symbol: "line" },
  flagged: { name: "flagged taxon", color: ALARM, symbol: "line" },
  marked: { name: "marked taxon", color: "#b45309", symbol: "line" },
  absent: { name: "missing from the other", color: "#8b94a1", symbol: "dots" },
};

// A clade that holds taxa of two kinds stays open, so that each can be seen.
function foldShared(roots, kindOf) {
  const isAlike = (node) => new Set(taxaOf(node).map(kindOf)).size === 1;
  const shared = sharedSubtrees(...roots);
  const mayFold = (node) => shared.has(bitsOf(taxaOf(node))) && isAlike(node);
  for (const root of roots) foldClades(root, mayFold);
}

// `markOf(taxon)` may give "flagged" or "marked". The figure's own switches say how to draw.
function drawFacingTrees(holder, roots, titles, markOf) {
  const isOn = (name) => Boolean(holder.closest("figure").querySelector(`[name=${name}]`)?.checked);
  if (roots.some((root) => !root || isLeaf(root))) {
    holder.replaceChildren(html("p", {}, "One of the trees has too few of the taxa to be drawn."));
    return showLegend(holder, []);
  }
  const present = roots.map((root) => new Set(taxaOf(root)));
  const kindOf = (taxon) => markOf(taxon) || (present.every((taxa) => taxa.has(taxon)) ? "" : "absent");
  const differing = new Set([...branchesNotIn(roots[0], roots[1]), ...branchesNotIn(roots[1], roots[0])]);
  const classOf = (node) => (differing.has(node) ? "differs" : isLeaf(node) ? kindOf(node.taxon) : "");
  roots.forEach(shortenLongBranches);
  if (isOn("fold")) foldShared(roots, kindOf);

  const width = Math.max(holder.clientWidth, NARROWEST_PAIR);
  const tips = roots.map(tipsOf);
  const nRows = largest(tips.map((own) => own.length));
  const metrics = rowMetrics(tips.flat(), nRows, 0.23 * width, [12, 24]);
  const frame = { top: TITLE_HEIGHT, height: nRows * metrics.height, metrics, toScale: isOn("lengths"), classOf };
  const [leftEnd, middle, rightEnd] = [0.455 * width, 0.5 * width, 0.545 * width];
  const left = drawTree(roots[0], { ...frame, rootX: 2, endX: leftEnd });
  const right = drawTree(roots[1], { ...frame, rootX: width - 2, endX: rightEnd });
  const rows = new Map(tips[1].map((tip) => [tip.taxon, tip.y]));
  const link = ({ taxon, y }, to = rows.get(taxon)) =>
    svg("path", { class: `joining ${kindOf(taxon)}`, d: `M${leftEnd + 3} ${y}C${middle} ${y} ${middle} ${to} ${rightEnd - 3} ${to}` });
  const links = tips[0].filter((tip) => rows.has(tip.taxon)).map((tip) => link(tip));
  const title = (side, x, anchor) =>
    svg("text", { class: "title", x, y: 14, "text-anchor": anchor }, shorten(titles[side], 0.45 * width, 13));
  const parts = [...links, left.group, right.group, title(0, 2, "start"), title(1, width - 2, "end")];
  const height = TITLE_HEIGHT + frame.height + SCALE_BAR_HEIGHT;
  holder.replaceChildren(treeCanvas(width, height, titles.join(", beside: "), ...parts));

  const kinds = new Set([...left.nodes, ...right.nodes].map(classOf));
  const keys = Object.keys(PAIR_KEYS).filter((kind) => kinds.has(kind));
  showLegend(holder, [...keys.map((kind) => PAIR_KEYS[kind]), ...new Set([...left.legend, ...right.legend])]);
}

function watchFacingTrees(holder, redraw, mayFold = true) {
  const figure = holder.closest("figure");
  figure.querySelector("[name=fold]").checked = mayFold && DATA.nAnalysed > MOST_TAXA_UNFOLDED;
  figure.addEventListener("change", redraw);
  onWidthChange(holder, redraw);
}
