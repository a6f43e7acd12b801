// Rooting and ordering trees for the eye, so that two of them can be compared.

const isLeaf = (node) => node.taxon >= 0;
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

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
function tidy(node) {
  const length = DATA.hasLengths ? Math.max(node.length || 0, 0) : 1;
  if (isLeaf(node)) {
    const taxon = DATA.analysedAs[node.taxon];
    return taxon < 0 ? null : { taxon, length, children: [] };
  }
  const children = node.children.map(tidy).filter(Boolean);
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

const best = (items, score) => items.reduce((a, b) => (score(b) > score(a) ? b : a));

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
  return DATA.hasLengths && tips.every((depth) => depth >= 0.99 * tips[0] && depth <= 1.01 * tips[0]);
}

function sortChildren(root, key) {
  for (const node of nodesOf(root)) node.children.sort((a, b) => key(a) - key(b));
  return root;
}

// A tree to draw: rooted and ordered like `model`, or else at its midpoint with small clades first.
function arrange(tree, model) {
  let root = tidy(unpack(tree));
  if (!root || isLeaf(root)) return root;
  if (!isDated(root)) root = model ? rootLike(root, model) : rootAtMidpoint(root);
  const sizes = gather(root, () => 1);
  if (!model) return sortChildren(root, (node) => sizes.get(node));
  const rows = new Map(taxaOf(model).map((taxon, row) => [taxon, row]));
  const sums = gather(root, (taxon) => rows.get(taxon) ?? rows.size);
  return sortChildren(root, (node) => sums.get(node) / sizes.get(node));
}

const bitOf = (taxon) => 1n << BigInt(taxon);
const bitsOf = (taxa) => taxa.reduce((bits, taxon) => bits | bitOf(taxon), 0n);

// A split of the taxa `all`, the same whichever of its sides is given.
const splitKey = (side, all) => ((side & all) < (~side & all) ? side & all : ~side & all);

function splitsOf(root, all) {
  const sides = gather(root, bitOf, (a, b) => a | b);
  return new Map([...sides].map(([node, side]) => [node, splitKey(side, all)]));
}

// The nodes of `root` whose branches `other` does not have, among the taxa of both.
function branchesNotIn(root, other) {
  const shared = bitsOf(taxaOf(root)) & bitsOf(taxaOf(other));
  const known = new Set(splitsOf(other, shared).values());
  return new Set([...splitsOf(root, shared)].filter(([, split]) => !known.has(split)).map(([node]) => node));
}
