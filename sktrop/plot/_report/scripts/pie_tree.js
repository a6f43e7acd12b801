// The reference tree, with a pie of the votes at the end of each inner branch.

const PART_LETTERS = ["A", "B", "C", "D"];
const BRACKET_WIDTH = 26;
const LEAST_STEP = 8; // between two levels of a cladogram: with less, it scrolls sideways

// The tree to draw. A node has the `branch` above it; of the two at the root, the first has.
function arrangeReference() {
  const { rooting, hasLengths } = DATA.consensus;
  const root = arrangeAlone(REFERENCE_TREE, { isRooted: Boolean(rooting), hasLengths });
  const all = bitsOf(taxaOf(root));
  const branches = new Map(BRANCHES.map((branch) => [splitKey(bitsOf(cladeOf(branch)), all), branch]));
  const splits = splitsOf(root, all);
  for (const node of nodesOf(root)) {
    node.branch = branches.get(splits.get(node));
    branches.delete(splits.get(node));
  }
  shortenLongBranches(root);
  return root;
}

function pie(counts, radius) {
  const rim = (share) => [Math.sin, (angle) => -Math.cos(angle)].map((wave) => (radius * wave(2 * Math.PI * share)).toFixed(2));
  const slices = counts.flatMap((count, kind) => {
    const [start, share, fill] = [sum(counts.slice(0, kind)) / sum(counts), count / sum(counts), VOTE_KINDS[kind].color];
    if (!count) return [];
    if (share > 0.999) return [svg("circle", { r: radius, fill })];
    return [svg("path", { d: `M0 0L${rim(start)}A${radius} ${radius} 0 ${Number(share > 0.5)} 1 ${rim(start + share)}Z`, fill })];
  });
  return [svg("circle", { class: sum(counts) ? "rim" : "rim untold", r: radius + 0.5 }), ...slices];
}

function pieOf(node, radius, hasNumber) {
  const { branch } = node;
  const target = svg("circle", { class: "target screen-only", r: radius + 3 });
  const title = svg("title", {}, `Branch ${branch.number}: ${describeSupport(branch)}`);
  const group = svg("g", { class: "pie", "data-branch": branch.number, transform: `translate(${node.x} ${node.y})` });
  group.append(target, ...pie(branch.counts, radius), title);
  if (hasNumber) {
    // On the side of the branch that is away from the parent's pie.
    const place = { x: -radius + 1, y: node.y < node.parent.y ? -radius + 1.5 : radius + 5.5 };
    const text = `${branch.number}${branch.q === null ? "" : "*"}`;
    group.append(svg("text", { class: "halo", ...place }, text), svg("text", place, text));
  }
  return group;
}

function drawPieTree(holder, root, { toScale, hasNumbers }) {
  const tips = tipsOf(root);
  const metrics = rowMetrics(tips, tips.length, Math.max(0.36 * holder.clientWidth, 130), [15, 40]);
  placeNodes(root, toScale);
  const needed = (toScale ? 18 : root.level) * LEAST_STEP + metrics.labelWidth + BRACKET_WIDTH + 10;
  const width = Math.max(holder.clientWidth, Math.round(needed));
  const frame = { top: 6, height: tips.length * metrics.height, metrics, toScale, classOf: () => "" };
  const drawn = drawTree(root, { ...frame, rootX: 16, endX: width - BRACKET_WIDTH });
  const radius = Math.min(0.43 * metrics.height, 12);
  for (const node of drawn.nodes.filter((node) => node.branch)) node.pie = pieOf(node, radius, hasNumbers);
  const brackets = svg("g", { class: "brackets screen-only", transform: `translate(${width - BRACKET_WIDTH + 6} 0)` });
  const pies = drawn.nodes.flatMap((node) => node.pie ?? []);
  const height = frame.height + 12 + (toScale ? SCALE_BAR_HEIGHT : 0);
  holder.replaceChildren(treeCanvas(width, height, byId("consensus-title").textContent, drawn.group, ...pies, brackets));
  const numbers = { name: `numbers name the branches${DATA.consensus.nUnequal ? "; * unequal rivals" : ""}` };
  showLegend(holder, [...CAST_KINDS, ...drawn.legend, ...(hasNumbers ? [numbers] : [])]);
  return { nodes: drawn.nodes, brackets, rowHeight: metrics.height };
}

// Ring a branch's pie, and bracket the tips of the subtrees A, B and C.
function markBranch({ nodes, brackets, rowHeight }, branch) {
  for (const node of nodes) node.pie?.querySelector(".target").classList.toggle("chosen", node.branch === branch);
  const partOf = new Map(branch.parts.flatMap((taxa, part) => taxa.map((taxon) => [taxon, part])));
  const runs = [];
  for (const tip of nodes.filter(isLeaf)) {
    const parts = new Set(membersOf(tip).map((taxon) => partOf.get(taxon)));
    const [part] = parts.size === 1 ? parts : [];
    if (runs.at(-1)?.part === part && part !== undefined) runs.at(-1).end = tip.y;
    else runs.push({ part, start: tip.y, end: tip.y });
  }
  const half = rowHeight / 2 - 1.5;
  const bracket = ({ part, start, end }) => [
    svg("path", { d: `M0 ${start - half}V${end + half}` }),
    svg("text", { x: 5, y: (start + end) / 2 + 4 }, PART_LETTERS[part]),
  ];
  brackets.replaceChildren(...runs.filter(({ part }) => part !== undefined).flatMap(bracket));
}
