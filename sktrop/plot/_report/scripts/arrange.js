// Rooting and ordering trees for the eye, so that two of them can be compared.

const isLeaf = (node) => node.taxon >= 0;

// Parents come before their children.
function nodesOf(root, nodes = []) {
  nodes.push(root);
  for (const child of root.children) nodesOf(child, nodes);
  return nodes;
}

const taxaOf = (root) => nodesOf(root).filter(isLeaf).map((leaf) => leaf.taxon);

// A value for each node: `ofLeaf(taxon)`, summed by `add` toward the root.
function gather(root, ofLeaf, add = (a, b) => a + b) {
  const sums = new Map();
  for (const node of nodesOf(root).reverse()) {
    const parts = node.children.map((child) => sums.get(child));
    sums.set(node, isLeaf(node) ? ofLeaf(node.taxon) : parts.reduce(add));
  }
  return sums;
}

// Only the analysed taxa, no node with one child, and no length that cannot be drawn.
function tidy(node, hasLengths) {
  const length = hasLengths ? Math.max(node.length || 0, 0) : 1;
  if (isLeaf(node)) return node.taxon < DATA.nAnalysed ? { taxon: node.taxon, length, children: [] } : null;
  const children = node.children.map((child) => tidy(child, hasLengths)).filter(Boolean);
  if (children.length > 1) return { taxon: -1, length, children };
  return children.length ? { ...children[0], length: children[0].length + length } : null;
}

// Give each node its parent, and the longest path from either end of its branch away from it.
function measure(root) {
  const nodes = nodesOf(root);
  const reach = (node) => node.below + node.length;
  for (const node of [...nodes].reverse()) node.below = Math.max(0, largest(node.children.map(reach)));
  root.parent = null;
  for (const node of nodes) {
    const upward = node === root ? 0 : node.above + node.length;
    const [first, second] = [...node.children].sort((a, b) => reach(b) - reach(a));
    for (const child of node.children) {
      child.parent = node;
      child.above = Math.max(upward, reach(child === first ? second : first));
    }
  }
  return nodes.slice(1);
}

// How far up a node's branch a root leaves the two sides most nearly equal in height.
const balancePoint = ({ above, below, length }) =>
  Math.min(Math.max((above + length - below) / 2, 0), length);

function rootAbove(target) {
  const hang = (node, from, length) => {
    const children = node.children.filter((child) => child !== from);
    if (node.parent) children.push(hang(node.parent, node, node.length));
    if (children.length > 1) return { taxon: -1, length, children };
    return { ...children[0], length: children[0].length + length };
  };
  const length = balancePoint(target);
  const children = [{ ...target, length }, hang(target.parent, target, target.length - length)];
  return { taxon: -1, length: 0, children };
}

function rootAtMidpoint(root) {
  const height = (node) =>
    Math.max(node.below + balancePoint(node), node.above + node.length - balancePoint(node));
  return rootAbove(best(measure(root), (node) => -height(node)));
}

// Root on the branch that best parts the taxa as the root of `model` does.
function rootLike(root, model) {
  const own = new Set(taxaOf(root));
  const sidesOf = (node) => {
    const sides = node.children.filter((child) => taxaOf(child).some((taxon) => own.has(taxon)));
    return sides.length === 1 ? sidesOf(sides[0]) : sides;
  };
  const [side] = sidesOf(model);
  if (!side) return rootAtMidpoint(root);
  const inSide = new Set(taxaOf(side).filter((taxon) => own.has(taxon)));
  const lean = gather(root, (taxon) =>
    inSide.has(taxon) ? 1 / inSide.size : -1 / (own.size - inSide.size),
  );
  return rootAbove(best(measure(root), (node) => Math.abs(lean.get(node))));
}

// All tips are level, as in a dated tree, whose root means something.
function isDated(root) {
  const depths = (node, depth) =>
    isLeaf(node) ? [depth] : node.children.flatMap((child) => depths(child, depth + child.length));
  const tips = depths(root, 0);
  return tips[0] > 0 && tips.every((depth) => Math.abs(depth - tips[0]) <= 0.01 * tips[0]);
}

function sortChildren(root, key) {
  for (const node of nodesOf(root)) node.children.sort((a, b) => key(a) - key(b));
  return root;
}

// A summary tree to draw, with small clades first. One with no root of its own gets its midpoint.
function arrangeAlone(tree, { isRooted = DATA.hasOutgroup, hasLengths = DATA.hasLengths } = {}) {
  let root = tidy(unpack(tree), hasLengths);
  if (!root || isLeaf(root)) return root;
  const dated = hasLengths && isDated(root);
  // A species tree without lengths takes the root of the consensus, which has them.
  const guide = DATA.hasLengths && !hasLengths && arrangeAlone(CONSENSUS_TREE);
  if (!isRooted && !dated) root = guide ? rootLike(root, guide) : rootAtMidpoint(root);
  const sizes = gather(root, () => 1);
  return { ...sortChildren(root, (node) => sizes.get(node)), isDated: dated };
}

// A tree to draw, rooted and ordered like `model`.
function arrangeLike(tree, model) {
  let root = tidy(unpack(tree), DATA.hasLengths);
  if (!root || isLeaf(root)) return root;
  const dated = DATA.hasLengths && isDated(root);
  if (!dated || !model.isDated) root = rootLike(root, model);
  const rows = new Map(taxaOf(model).map((taxon, row) => [taxon, row]));
  const sizes = gather(root, () => 1);
  const sums = gather(root, (taxon) => rows.get(taxon) ?? rows.size);
  return { ...sortChildren(root, (node) => sums.get(node) / sizes.get(node)), isDated: dated && model.isDated };
}
