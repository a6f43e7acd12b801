// The chosen tree beside a median tree.

function describeFlags(tree) {
  const flags = flagsOf(tree).map((flag) => {
    const score = `score ${flag.score.toFixed(1)}`;
    if (flag.taxon === null) return `${flag.kind} (${score})`;
    return `${flaggedTaxon(flag)} (${flag.kind}, ${score})`;
  });
  return flags.length ? `Flagged: ${flags.join("; ")}.` : "";
}

function describeAbsent(absent, nLeftOut) {
  const names = absent.map((taxon) => DATA.taxa[taxon]).join(", ");
  return [
    absent.length ? `This tree lacks ${counted(absent.length, "taxon", "taxa")}: ${names}.` : "",
    nLeftOut ? `Not analysed, and so not drawn: ${counted(nLeftOut, "taxon", "taxa")}.` : "",
  ].join(" ");
}

function drawComparison(tree) {
  const cluster = byId("compare-with")?.value === "cluster" ? TREES.cluster[tree] : 0;
  const median = arrange(medianOf(cluster));
  const own = arrange(tree, median);
  const present = new Set(own ? taxaOf(own) : []);
  const absent = range(DATA.nAnalysed).filter((taxon) => !present.has(taxon));
  const medianName = cluster ? `Median of cluster ${cluster}` : "Median of all trees";
  const holder = byId("facing-trees");
  byId("median-name").textContent = medianName;
  byId("chosen-absent").textContent = describeAbsent(absent, taxaOf(unpack(tree)).length - present.size);
  if (present.size < 2) {
    holder.replaceChildren(html("p", {}, "This tree has too few of the taxa to be drawn."));
    return;
  }
  const flagged = new Set(flagsOf(tree).map((flag) => flag.taxon));
  const differing = new Set([...branchesNotIn(own, median), ...branchesNotIn(median, own)]);
  const classOf = (node) => {
    if (!isLeaf(node)) return differing.has(node) ? "differs" : "";
    if (flagged.has(node.taxon)) return "flagged";
    return present.has(node.taxon) ? "" : "absent";
  };
  const style = { toScale: Boolean(byId("to-scale")?.checked), classOf };
  const label = `${labelOf(tree)}, beside the ${medianName.toLowerCase()}`;
  holder.replaceChildren(drawFacingTrees(own, median, holder.clientWidth, label, style));
}

function setUpComparison() {
  let chosen;
  const redraw = () => drawComparison(chosen);
  on("choose", (tree) => {
    chosen = tree;
    byId("chosen-name").textContent = labelOf(tree);
    byId("chosen-facts").replaceChildren(factsOf(tree, DATA.columns));
    byId("chosen-flags").textContent = describeFlags(tree);
    redraw();
  });
  byId("compare-with")?.addEventListener("change", redraw);
  byId("to-scale")?.addEventListener("change", redraw);
  byId("download-chosen").addEventListener("click", () => downloadNewick([chosen], "tree.nwk"));
  onWidthChange(byId("facing-trees"), redraw);
}
