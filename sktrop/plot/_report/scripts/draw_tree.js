// Trees as SVG: one alone, or two that face each other.

const TOP = 6;
const SCALE_BAR_HEIGHT = 30;
const SMALLEST_FONT = 10;
const BOLD_STRETCH = 1.08;
const ruler = document.createElement("canvas").getContext("2d");

// Rows shrink with more taxa and letters with longer names, to a size that can still be read.
function rowMetrics(taxa, mostWidth) {
  const height = Math.min(Math.max(Math.floor(560 / taxa.length), SMALLEST_FONT + 1), 26);
  for (let fontSize = Math.min(height - 1, 13); ; fontSize--) {
    ruler.font = `${fontSize}px ${getComputedStyle(document.body).fontFamily}`;
    const widest = largest(taxa.map((taxon) => ruler.measureText(DATA.taxa[taxon]).width));
    if (widest <= mostWidth || fontSize === SMALLEST_FONT) {
      return { height, fontSize, labelWidth: Math.min(BOLD_STRETCH * widest, mostWidth) };
    }
  }
}

function shorten(name, width) {
  const letters = [...name].slice(0, 200);
  if (ruler.measureText(name).width <= width) return name;
  // From the middle: names often differ only in a last word or number.
  const shown = () => `${letters.slice(0, -5).join("")}…${letters.slice(-5).join("")}`;
  while (letters.length > 6 && ruler.measureText(shown()).width > width) letters.splice(-6, 1);
  return shown();
}

// Give each node its row, and its depth from the root.
function placeNodes(root, toScale) {
  const nodes = nodesOf(root);
  nodes.filter(isLeaf).forEach((leaf, row) => Object.assign(leaf, { row, level: 0 }));
  for (const node of nodes.filter((node) => !isLeaf(node)).reverse()) {
    node.row = (node.children[0].row + node.children.at(-1).row) / 2;
    node.level = 1 + largest(node.children.map((child) => child.level));
  }
  root.depth = 0;
  for (const node of nodes) {
    for (const child of node.children) {
      child.depth = toScale ? node.depth + child.length : root.level - child.level;
    }
  }
  return nodes;
}

function scaleBar(depth, x, y, anchor) {
  const power = 10 ** Math.floor(Math.log10(depth / 3));
  const length = power * [5, 2, 1, 0.5].find((step) => step * power <= depth / 3);
  return svg(
    "g",
    { class: "scale" },
    svg("path", { d: `M${x(0)} ${y}H${x(length)}` }),
    svg("text", { x: x(0), y: y + 13, "text-anchor": anchor }, shortNumber(length)),
  );
}

// Draw from `rootX` to the far end of the labels, `endX`, which may be to the left.
function drawTree(root, { rootX, endX, bottom, metrics, step, toScale, classOf, badgeOf }) {
  const direction = Math.sign(endX - rootX);
  const anchor = direction > 0 ? "start" : "end";
  const labelX = endX - direction * metrics.labelWidth;
  const tipX = labelX - direction * 5;
  const nodes = placeNodes(root, toScale);
  const depth = largest(nodes.map((node) => node.depth));
  const x = (value) => rootX + ((tipX - rootX) * value) / (depth || 1);
  const y = (node) => TOP + (node.row + 0.5) * step;
  const group = svg("g", { "font-size": metrics.fontSize });
  const badges = [];
  for (const node of nodes) {
    if (isLeaf(node)) {
      const name = DATA.taxa[node.taxon];
      const place = { x: labelX, y: y(node), dy: "0.34em", "text-anchor": anchor };
      const label = [shorten(name, metrics.labelWidth), svg("title", {}, name)];
      group.append(
        svg("path", { class: "leader", d: `M${x(node.depth)} ${y(node)}H${tipX}` }),
        svg("text", { class: `taxon ${classOf(node)}`, ...place }, ...label),
      );
      continue;
    }
    const span = `M${x(node.depth)} ${y(node.children[0])}V${y(node.children.at(-1))}`;
    group.append(svg("path", { class: "branch", d: span }));
    for (const child of node.children) {
      const d = `M${x(node.depth)} ${y(child)}H${x(child.depth)}`;
      group.append(svg("path", { class: `branch ${classOf(child)}`, d }));
      const letter = badgeOf?.(child);
      if (!letter) continue;
      const transform = `translate(${x((node.depth + child.depth) / 2)} ${y(child)})`;
      const face = [svg("circle", { r: 7 }), svg("text", { dy: "0.35em" }, letter)];
      badges.push(svg("g", { class: "badge", transform }, ...face));
    }
  }
  group.append(...badges);
  if (toScale && depth > 0) group.append(scaleBar(depth, x, bottom + 12, anchor));
  return { group, rows: new Map(nodes.filter(isLeaf).map((leaf) => [leaf.taxon, y(leaf)])) };
}

const treeCanvas = (width, bottom, label, ...parts) =>
  svg("svg", { class: "tree", width, height: bottom + SCALE_BAR_HEIGHT, role: "img", "aria-label": label }, ...parts);

function drawOneTree(root, width, label, style) {
  const taxa = taxaOf(root);
  const metrics = rowMetrics(taxa, 0.45 * width);
  const bottom = TOP + taxa.length * metrics.height;
  const frame = { rootX: 9, endX: width, bottom, metrics, step: metrics.height };
  return treeCanvas(width, bottom, label, drawTree(root, { ...frame, ...style }).group);
}

// Lines join each taxon's places in the two trees, and cross where the trees differ.
function drawFacingTrees(left, right, width, label, style) {
  const taxa = [...new Set([...taxaOf(left), ...taxaOf(right)])];
  const metrics = rowMetrics(taxa, 0.22 * width);
  const height = taxa.length * metrics.height;
  const [leftEnd, middle, rightEnd] = [0.455 * width, 0.5 * width, 0.545 * width];
  const draw = (root, rootX, endX) => {
    const step = height / taxaOf(root).length;
    return drawTree(root, { rootX, endX, bottom: TOP + height, metrics, step, ...style });
  };
  const [first, second] = [draw(left, 2, leftEnd), draw(right, width - 2, rightEnd)];
  const links = [...first.rows]
    .filter(([taxon]) => second.rows.has(taxon))
    .map(([taxon, from]) => {
      const to = second.rows.get(taxon);
      const d = `M${leftEnd + 3} ${from}C${middle} ${from} ${middle} ${to} ${rightEnd - 3} ${to}`;
      return svg("path", { class: `joining ${style.classOf({ taxon })}`, d });
    });
  return treeCanvas(width, TOP + height, label, ...links, first.group, second.group);
}
