// The embedded data. A tree is known everywhere by its place among the embedded trees.

const DATA = JSON.parse(byId("data").textContent);
const TREES = DATA.trees;
const ALL_TREES = range(TREES.x.length);

const FLAGS = new Map(); // a tree's outliers
for (const [tree, taxon, kind, score] of DATA.outliers) {
  if (!FLAGS.has(tree)) FLAGS.set(tree, []);
  FLAGS.get(tree).push({ tree, taxon, kind, score });
}
const flagsOf = (tree) => FLAGS.get(tree) ?? [];
const flaggedTaxon = ({ taxon }) => (taxon === null ? "" : DATA.taxa[taxon]);

function placeOf(tree) {
  const file = DATA.files[TREES.file[tree]];
  if (DATA.files.length === 1 || !file.label) return `tree ${TREES.number[tree]}`;
  const isAlone = file.count === 1 && TREES.number[tree] === 1;
  return isAlone ? file.label : `${file.label}, tree ${TREES.number[tree]}`;
}

const labelOf = (tree) =>
  TREES.name[tree] ? `${TREES.name[tree]} (${placeOf(tree)})` : placeOf(tree);

const formatValue = (column, value) =>
  column.isShare ? `${shortNumber(100 * value)}%` : String(column.isMeasured ? shortNumber(value) : value);

// What a column says of a tree, or null.
function cellOf(column, tree) {
  const value = column.values[tree];
  if (value === null) return null;
  return column.levels ? column.levels[value] : formatValue(column, value);
}

// The one file or the one cluster of all trees says nothing about a tree.
const tellsApart = (column) => column.isMetadata || column.levels?.length !== 1;

const factsOf = (tree, columns) =>
  html(
    "dl",
    { class: "facts" },
    ...columns
      .filter((column) => tellsApart(column) && cellOf(column, tree) !== null)
      .map((column) =>
        html("div", {}, html("dt", {}, column.title), html("dd", {}, cellOf(column, tree))),
      ),
  );
