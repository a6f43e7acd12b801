// Which branches two drawn trees share. A set of taxa is a BigInt with a bit for each.

const bitOf = (taxon) => 1n << BigInt(taxon);
const bitsOf = (taxa) => taxa.reduce((bits, taxon) => bits | bitOf(taxon), 0n);

// A split of the taxa `all`, the same whichever of its sides is given.
const splitKey = (side, all) => ((side & all) < (~side & all) ? side & all : ~side & all);

const cladesOf = (root) => gather(root, bitOf, (a, b) => a | b);

const splitsOf = (root, all) => new Map([...cladesOf(root)].map(([node, side]) => [node, splitKey(side, all)]));

// The nodes of `root` whose branches `other` does not have, among the taxa of both.
function branchesNotIn(root, other) {
  const shared = bitsOf(taxaOf(root)) & bitsOf(taxaOf(other));
  const known = new Set(splitsOf(other, shared).values());
  return new Set([...splitsOf(root, shared)].filter(([, split]) => !known.has(split)).map(([node]) => node));
}

// The clades that both trees have, and resolve in the same way.
function sharedSubtrees(root, other) {
  const [own, others] = [cladesOf(root), cladesOf(other)];
  const twins = new Map([...others].map(([node, clade]) => [clade, node]));
  const shared = new Set();
  for (const [node, clade] of own) {
    const isTwin = twins.get(clade)?.children.length === node.children.length;
    if (isTwin && node.children.every((child) => shared.has(own.get(child)))) shared.add(clade);
  }
  return shared;
}
