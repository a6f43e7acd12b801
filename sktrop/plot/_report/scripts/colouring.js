// A column as colours: the marks on the map, and the legend that explains them.

const VIRIDIS = ["#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725"];

// Each group is {name, count, trees, color, symbol}. Those in grey come first, to lie below.
function groupsOf(column) {
  const grey = (name, count) => ({ name, count, trees: [], color: DATA.grey, symbol: "circle" });
  const blank = grey("no value", column.nBlank);
  const others = grey(column.others?.name, column.others?.count);
  const coloured = column.levels
    ? column.counts.map((count, k) => ({ name: column.levels[k], count, trees: [], ...DATA.marks[k] }))
    : [{ trees: [], symbol: "circle" }];
  column.values.forEach((value, tree) => {
    const group = value === null ? blank : (coloured[column.levels ? value : 0] ?? others);
    group.trees.push(tree);
  });
  return { coloured, inGrey: [others, blank].filter((group) => group.count) };
}

function markerOf(column, group) {
  if (group.color) return { color: group.color, symbol: group.symbol };
  return {
    color: group.trees.map((tree) => column.values[tree]),
    colorscale: VIRIDIS.map((colour, k) => [k / (VIRIDIS.length - 1), colour]),
    cmin: column.low,
    cmax: column.high,
  };
}

const swatch = ({ color, symbol }) =>
  html("span", { class: `swatch ${symbol}`, style: `background: ${color}` });

function colourBar(column) {
  const end = (sign, value, isClipped) => `${isClipped ? sign : ""}${formatValue(column, value)}`;
  return html(
    "span",
    { class: "colour-bar" },
    end("≤ ", column.low, column.hasLower),
    html("span", { style: `background: linear-gradient(to right, ${VIRIDIS})` }),
    end("≥ ", column.high, column.hasHigher),
  );
}

function drawLegend(column, { coloured, inGrey }) {
  const entry = (group) =>
    html(
      "button",
      { type: "button", title: "Select these trees", onclick: () => tell("select", group.trees) },
      swatch(group),
      html("span", { class: "name" }, group.name),
      html("span", { class: "quiet" }, `(${group.count.toLocaleString("en")})`),
    );
  const entries = column.levels ? coloured.map(entry) : [colourBar(column)];
  byId("legend").replaceChildren(...entries, ...inGrey.map(entry));
}
