// Where the nodes of a drawn tree go, and how its names fit.

const SMALLEST_FONT = 10;
const BOLD_STRETCH = 1.08;
const LONGEST_BRANCHES = 0.02; // the share that may be shortened
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, fontSize) {
  ruler.font = `${fontSize}px ${FONT.family}`;
  return ruler.measureText(text).width;
}

function shorten(name, width, fontSize) {
  if (textWidth(name, fontSize) <= width) return name;
  // From the middle: names often differ only in a last word or number.
  const [head, tail] = [[...name].slice(0, -5).slice(0, 200), [...name].slice(-5).join("")];
  while (head.length > 1 && textWidth(`${head.join("")}…${tail}`, fontSize) > width) head.pop();
  return `${head.join("")}…${tail}`;
}

// A tip may stand for a folded clade, whose taxa are its `members`.
const membersOf = (tip) => tip.members ?? [tip.taxon];
const tipName = (tip) => DATA.taxa[tip.taxon] + (tip.members ? ` +${tip.members.length - 1}` : "");
const tipsOf = (root) => nodesOf(root).filter(isLeaf);

// Rows shrink with more tips and letters with longer names, to a size that can still be read.
function rowMetrics(tips, nRows, mostWidth, [lowest, highest]) {
  const height = Math.min(Math.max(Math.floor(560 / nRows), lowest), highest);
  for (let fontSize = Math.min(height - 1, 13); ; fontSize--) {
    const widest = BOLD_STRETCH * largest(tips.map((tip) => textWidth(tipName(tip), fontSize)));
    if (widest <= mostWidth || fontSize === SMALLEST_FONT) {
      return { height, fontSize, labelWidth: Math.min(widest, mostWidth) };
    }
  }
}

const heightOf = (node, lengthOf) =>
  Math.max(0, largest(node.children.map((child) => lengthOf(child) + heightOf(child, lengthOf))));

// A very long branch far exceeds the usual long ones, and the height that the tree has once
// none is longer than those. It is drawn half that high. The tips of a dated tree must stay level.
function shortenLongBranches(root) {
  const nodes = nodesOf(root).slice(1);
  const lengths = nodes.map((node) => node.length).sort((a, b) => b - a);
  const usual = lengths[Math.max(Math.ceil(LONGEST_BRANCHES * lengths.length), 2)];
  const height = heightOf(root, (node) => Math.min(node.length, usual));
  for (const node of nodes) {
    node.isCut = !root.isDated && height > 0 && node.length > Math.max(1.5 * height, 3 * usual);
    node.drawnLength = node.isCut ? height / 2 : node.length;
  }
}

// To scale, many inner branches would be too short to see, or to carry a pie.
function wouldCrowd(root) {
  const inner = nodesOf(root).slice(1).filter((node) => !isLeaf(node));
  const height = heightOf(root, (node) => node.drawnLength);
  return inner.filter((node) => node.drawnLength <= height / 50).length > inner.length / 4;
}

// Turn each largest clade of three or more taxa that `mayFold` into one tip, in place.
function foldClades(root, mayFold) {
  for (const child of root.children) {
    const members = taxaOf(child);
    if (members.length < 3 || !mayFold(child)) foldClades(child, mayFold);
    else {
      const reach = heightOf(child, (node) => node.drawnLength);
      Object.assign(child, { taxon: least(members), members, reach, children: [] });
    }
  }
}

// Give each node its parent, its row, and its depth from the root. A folded tip ends at `far`.
// Without a scale, the levels below a node share the room that is left.
function placeNodes(root, toScale) {
  const nodes = nodesOf(root);
  nodes.filter(isLeaf).forEach((tip, row) => Object.assign(tip, { row, level: tip.members ? 1 : 0 }));
  for (const node of nodes.filter((node) => !isLeaf(node)).reverse()) {
    node.row = (node.children[0].row + node.children.at(-1).row) / 2;
    node.level = 1 + largest(node.children.map((child) => child.level));
  }
  Object.assign(root, { depth: 0, far: 0, parent: null });
  for (const node of nodes) {
    for (const child of node.children) {
      child.parent = node;
      child.depth = node.depth + (toScale ? child.drawnLength : (1 - node.depth) / (child.level + 1));
      child.far = toScale ? child.depth + (child.reach ?? 0) : isLeaf(child) ? 1 : child.depth;
    }
  }
  return nodes;
}
