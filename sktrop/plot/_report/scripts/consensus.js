// The consensus section: its switches, its search, and moving from branch to branch.

const CONSENSUS = byId("consensus-tree");
const pieTree = { drawn: null, branch: FIRST_BRANCH };
const consensusSwitch = (name) => CONSENSUS.closest("figure").querySelector(`[name=${name}]`) ?? {};

function drawConsensus() {
  const root = arrangeReference();
  const isFirm = (node) => !node.branch || concordanceOf(node.branch) > 0.5;
  if (consensusSwitch("fold").checked) foldClades(root, (node) => nodesOf(node).slice(1).every(isFirm));
  const style = { toScale: consensusSwitch("lengths").checked, hasNumbers: consensusSwitch("numbers").checked };
  pieTree.drawn = drawPieTree(CONSENSUS, root, style);
  if (pieTree.branch) markBranch(pieTree.drawn, pieTree.branch);
}

// Find a node, and open the folded clades if it is inside one.
function findNode(isWanted) {
  if (!pieTree.drawn.nodes.some(isWanted)) {
    consensusSwitch("fold").checked = false;
    drawConsensus();
  }
  return pieTree.drawn.nodes.find(isWanted);
}

function scrollToNode({ x, y }) {
  const { scrollTop, scrollLeft, clientHeight, clientWidth } = CONSENSUS;
  if (y < scrollTop + 30 || y > scrollTop + clientHeight - 30) CONSENSUS.scrollTop = y - clientHeight / 2;
  if (x < scrollLeft + 20 || x > scrollLeft + clientWidth - 20) CONSENSUS.scrollLeft = x - clientWidth / 2;
}

function showTaxon(taxon) {
  const found = findNode((node) => node.taxon === taxon && !node.members);
  for (const node of pieTree.drawn.nodes) node.label?.classList.toggle("marked", node === found);
  scrollToNode(found);
}

function findInConsensus(query) {
  const branch = BRANCHES[Number(query.replace(/^branch /, "")) - 1];
  const taxa = taxaOf(unpack(REFERENCE_TREE)).filter((taxon) => plain(DATA.taxa[taxon]).includes(query));
  const entries = taxa.slice(0, MOST_MATCHES_LISTED).map((taxon) => [DATA.taxa[taxon], () => showTaxon(taxon)]);
  return branch ? [[`Branch ${branch.number}`, () => tell("branch", branch)], ...entries] : entries;
}

// Up and down go through the pies from top to bottom, left toward the root, and right away from it.
function setUpBranchKeys() {
  const move = (next) => () => {
    const pies = pieTree.drawn.nodes.filter((node) => node.branch).sort((a, b) => a.y - b.y);
    const here = pies.find((node) => node.branch === pieTree.branch);
    const there = here ? next(here, pies) : pies[0];
    if (there?.branch) tell("branch", there.branch);
  };
  onKeys(CONSENSUS, {
    ArrowUp: move((here, pies) => pies[pies.indexOf(here) - 1]),
    ArrowDown: move((here, pies) => pies[pies.indexOf(here) + 1]),
    ArrowLeft: move((here) => here.parent),
    ArrowRight: move((here) => here.children.findLast((child) => child.branch)),
  });
}

function setUpConsensus() {
  const root = arrangeReference();
  const ownRoot = root.isDated ? "Its tips are level, so it keeps its root." : "With no outgroup, it is drawn from a midpoint, which may not be the true root.";
  byId("rooting").textContent = DATA.consensus.rooting ?? ownRoot;
  consensusSwitch("lengths").checked = DATA.consensus.hasLengths && !wouldCrowd(root);
  drawConsensus();
  CONSENSUS.closest("figure").addEventListener("change", ({ target }) => {
    if (target.type !== "checkbox") return;
    drawConsensus();
    const chosen = pieTree.drawn.nodes.find((node) => node.pie && node.branch === pieTree.branch);
    if (chosen && target.name === "fold") scrollToNode(chosen);
  });
  onWidthChange(CONSENSUS, drawConsensus);
  offerSearch(byId("find-in-consensus"), "No taxon or branch matches.", findInConsensus);
  byId("download-consensus").addEventListener("click", () => downloadNewick([REFERENCE_TREE], "consensus.nwk"));
  if (!BRANCHES.length) return;

  CONSENSUS.addEventListener("click", ({ target }) => {
    const number = target.closest("[data-branch]")?.dataset.branch;
    if (number) tell("branch", BRANCHES[number - 1]);
  });
  on("branch", (branch) => {
    pieTree.branch = branch;
    scrollToNode(findNode((node) => node.branch === branch));
    markBranch(pieTree.drawn, branch);
  });
  setUpBranchKeys();
  setUpRivals();
  scrollToNode(findNode((node) => node.branch === FIRST_BRANCH));
}
