// A column as colours: the marks on the map, and the entries of the legend that explains them.

// Each class is {name, count, trees, color, symbol}. Those in grey come first, to lie below.
function classesOf(column) {
  const grey = (more) => ({ trees: [], color: DATA.grey, symbol: "circle", ...more });
  const blank = grey({ name: "no value", count: column.nBlank, ...column.blank });
  const others = grey(column.others);
  const marks = column.marks ?? DATA.marks;
  const coloured = column.levels
    ? column.counts.map((count, k) => ({ name: column.levels[k], count, trees: [], ...marks[k] }))
    : [{ trees: [], count: 1 }];
  column.values.forEach((value, tree) => {
    const own = value === null ? blank : (coloured[column.levels ? value : 0] ?? others);
    own.trees.push(tree);
  });
  const hasTrees = ({ count }) => count;
  return { coloured: coloured.filter(hasTrees), inGrey: [others, blank].filter(hasTrees) };
}

function markerOf(column, { color, symbol, trees }) {
  if (color) return { color, symbol };
  return {
    color: trees.map((tree) => column.values[tree]),
    colorscale: VIRIDIS.map((colour, k) => [k / (VIRIDIS.length - 1), colour]),
    cmin: column.low,
    cmax: column.high,
  };
}

function scaleEntry(column) {
  const end = (sign, value, isClipped) => `${isClipped ? sign : ""}${formatValue(column, value)}`;
  return { name: column.title, low: end("≤ ", column.low, column.hasLower), high: end("≥ ", column.high, column.hasHigher) };
}

function entriesOf(column, { coloured, inGrey }) {
  const entry = (own) => ({ ...own, onclick: () => tell("select", own.trees) });
  const entries = column.levels ? [{ name: `${column.title}:` }, ...coloured.map(entry)] : [scaleEntry(column)];
  return [...entries, ...inGrey.map(entry)];
}
