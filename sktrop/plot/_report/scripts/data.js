// The embedded data. A tree is known everywhere by its place among the embedded trees.

const DATA = JSON.parse(byId("data").textContent);
const TREES = DATA.trees;
const ALL_TREES = range(TREES.number.length);
const IS_SAMPLE = ALL_TREES.length < DATA.nTrees;

function decode(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = characters.charCodeAt(k);
  return new Type(bytes.buffer);
}

const taxonNames = (taxa) => taxa.map((taxon) => DATA.taxa[taxon]).join(", ");

// "A, B and 12 more". Of a clade of `size`, the first few taxa are enough.
function cladeName(taxa, most = 2, size = taxa.length) {
  if (size <= most + (most > 1)) return taxonNames(taxa);
  return `${taxonNames(taxa.slice(0, most))} and ${thousands(size - most)} more`;
}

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

// The one file or the one group of all trees says nothing about a tree.
const tellsApart = (column) => column.isMetadata || column.levels?.length !== 1;

function windowOf(tree) {
  const ends = DATA.genome?.windows;
  return ends ? `${thousands(ends[0][tree])}–${thousands(ends[1][tree])}` : null;
}

function factsOf(tree, columns) {
  const facts = columns.filter(tellsApart).map((column) => [column.title, cellOf(column, tree)]);
  const known = [...facts, ["Window", windowOf(tree)]].filter(([, text]) => text !== null);
  const entry = ([title, text]) => html("div", {}, html("dt", {}, title), html("dd", {}, text));
  return html("dl", { class: "facts" }, ...known.map(entry));
}
