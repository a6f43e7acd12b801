// The chosen tree beside a summary tree.

function describeFlags(tree) {
  const flags = flagsOf(tree).map((flag) => {
    const score = `score ${flag.score.toFixed(1)}`;
    if (flag.taxon === null) return `${flag.kind} (${score})`;
    return `${flaggedTaxon(flag)} (${flag.kind}, ${score})`;
  });
  return flags.length ? `Flagged: ${flags.join("; ")}.` : "";
}

function describeAbsent(absent, nLeftOut) {
  const names = taxonNames(absent);
  return [
    absent.length ? `This tree lacks ${counted(absent.length, "taxon", "taxa")}: ${names}.` : "",
    nLeftOut ? `Not analysed, and so not drawn: ${counted(nLeftOut, "taxon", "taxa")}.` : "",
  ].join(" ");
}

function drawChosenTree(tree) {
  const isOfGroup = byId("compare-with")?.value === "group";
  const model = arrangeAlone(isOfGroup ? treeOfGroup(TREES.group[tree]) : CONSENSUS_TREE);
  const own = model && arrangeLike(tree, model);
  const present = new Set(own ? taxaOf(own) : []);
  const absent = range(DATA.nAnalysed).filter((taxon) => !present.has(taxon));
  byId("chosen-absent").textContent = describeAbsent(absent, taxaOf(unpack(tree)).length - present.size);
  const flagged = new Set(flagsOf(tree).map((flag) => flag.taxon));
  const title = `${capitalized(DATA.summaryWord)} of ${isOfGroup ? `group ${TREES.group[tree] + 1}` : "all trees"}`;
  drawFacingTrees(byId("facing-trees"), [own, model], [labelOf(tree), title], (taxon) => flagged.has(taxon) && "flagged");
}

// The card beside the map holds the list of the groups, or the chosen tree.
function showPane(name) {
  for (const button of document.querySelectorAll("[data-pane]")) {
    button.setAttribute("aria-pressed", button.dataset.pane === name);
    byId(button.dataset.pane).hidden = button.dataset.pane !== name;
  }
  drawMap();
}

function setUpChosenTree() {
  const redraw = () => !byId("tree-pane").hidden && drawChosenTree(shown.chosen);
  const describe = (tree) => {
    byId("chosen-name").textContent = labelOf(tree);
    byId("chosen-facts").replaceChildren(factsOf(tree, DATA.columns));
    byId("chosen-flags").textContent = describeFlags(tree);
    redraw();
  };
  on("choose", (tree) => {
    if (byId("tree-pane").hidden) showPane("tree-pane");
    describe(tree);
  });
  for (const button of document.querySelectorAll("[data-pane]")) {
    button.addEventListener("click", () => showPane(button.dataset.pane));
  }
  byId("download-chosen").addEventListener("click", () => downloadNewick([shown.chosen], "tree.nwk"));
  watchFacingTrees(byId("facing-trees"), redraw, false);
  describe(shown.chosen);
}
