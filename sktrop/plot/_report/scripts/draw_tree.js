// One tree as SVG.

const SCALE_BAR_HEIGHT = 30;
const CUT_ENTRY = { name: "shortened branch, with its length", color: INK, symbol: "cut" };
const FOLD_ENTRY = { name: "folded clade: one taxon, and how many more", color: "#dde1e6", symbol: "triangle-down", edge: INK };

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

function cutMark(node, x, y, anchor) {
  const beside = anchor === "start" ? 6 : -6;
  return svg(
    "g",
    { class: "cut" },
    svg("path", { class: "gap", d: `M${x - 2} ${y + 4}l4-8` }),
    svg("path", { d: `M${x - 4} ${y + 4}l4-8M${x} ${y + 4}l4-8` }),
    svg("text", { x: x + beside, y: y - 2.5, "text-anchor": anchor }, shortNumber(node.length)),
  );
}

// Draw from `rootX` to the far end of the labels, `endX`, which may be to the left. The result has
// the group, the nodes with their places, and what its legend needs.
function drawTree(root, { rootX, endX, top, height, metrics, toScale, classOf }) {
  const direction = Math.sign(endX - rootX);
  const anchor = direction > 0 ? "start" : "end";
  const labelX = endX - direction * metrics.labelWidth;
  const tipX = labelX - direction * 5;
  const nodes = placeNodes(root, toScale);
  const depth = largest(nodes.map((node) => node.far));
  const step = height / nodes.filter(isLeaf).length;
  const x = (value) => Number((rootX + ((tipX - rootX) * value) / (depth || 1)).toFixed(2));
  for (const node of nodes) Object.assign(node, { x: x(node.depth), y: top + (node.row + 0.5) * step });

  const group = svg("g", { "font-size": metrics.fontSize });
  for (const node of nodes) {
    if (node.parent) {
      node.line = svg("path", { class: `branch ${classOf(node)}`, d: `M${node.parent.x} ${node.y}H${node.x}` });
      group.append(node.line);
    }
    if (!isLeaf(node)) {
      group.append(svg("path", { class: "branch", d: `M${node.x} ${node.children[0].y}V${node.children.at(-1).y}` }));
      continue;
    }
    const name = shorten(tipName(node), metrics.labelWidth, metrics.fontSize);
    const place = { x: labelX, y: node.y + 0.34 * metrics.fontSize, "text-anchor": anchor };
    const wedge = `M${node.x} ${node.y}L${x(node.far)} ${node.y - 4}v8Z`;
    node.label = svg("text", { class: `taxon ${classOf(node)}`, ...place }, name, svg("title", {}, taxonNames(membersOf(node))));
    group.append(svg("path", { class: "leader", d: `M${x(node.far)} ${node.y}H${tipX}` }), node.label);
    if (node.members) group.append(svg("path", { class: "wedge", d: wedge }));
  }
  const cut = toScale ? nodes.filter((node) => node.isCut) : [];
  group.append(...cut.map((node) => cutMark(node, node.parent.x + (node.x - node.parent.x) / 4, node.y, anchor)));
  if (toScale && depth > 0) group.append(scaleBar(depth, x, top + height + 12, anchor));
  const legend = [cut.length && CUT_ENTRY, nodes.some((node) => node.members) && FOLD_ENTRY].filter(Boolean);
  return { group, nodes, legend };
}

const treeCanvas = (width, height, label, ...parts) =>
  svg("svg", { class: "tree", width, height, role: "img", "aria-label": label }, ...parts);
