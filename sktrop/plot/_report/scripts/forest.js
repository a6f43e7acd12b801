// The trees as they were read, unpacked on demand. forest.py describes the packing.

const packedArray = (name, Type) => decode(byId(`packed-${name}`).textContent, Type);
const SHAPES = packedArray("shapes", DATA.isWide ? Int32Array : Int16Array);
const LENGTHS = packedArray("lengths", Float64Array);
const LABELS = packedArray("labels", Uint8Array);

// The summary trees follow the others.
const REFERENCE_TREE = ALL_TREES.length;
const CONSENSUS_TREE = REFERENCE_TREE + 1;
const treeOfGroup = (group) => CONSENSUS_TREE + 1 + group;
const REST_TREE = treeOfGroup(DATA.groups.length);
const treeOfRegion = (region) => REST_TREE + 1 + region;

// A node is {taxon, length, children}. Inner nodes have the taxon -1, and no length is NaN.
function unpack(tree) {
  let next = DATA.starts[tree];
  const read = () => {
    const shape = SHAPES[next];
    const node = { taxon: Math.max(shape, -1), length: LENGTHS[next++], children: [] };
    while (node.children.length < -shape) node.children.push(read());
    return node;
  };
  return read();
}

// The labels of a tree's inner nodes, in preorder. A comma ends each, and the punctuation within
// one is masked as an overlong pair of bytes.
function labelsOf(tree) {
  const [labels, decoder] = [[], new TextDecoder()];
  let bytes = [];
  for (let k = DATA.labelStarts[tree]; k < DATA.labelStarts[tree + 1]; k++) {
    if (LABELS[k] === 0xc0 || LABELS[k] === 0xc1) bytes.push(((LABELS[k] & 1) << 6) | (LABELS[++k] & 63));
    else if (LABELS[k] !== 0x2c) bytes.push(LABELS[k]);
    else {
      labels.push(decoder.decode(Uint8Array.from(bytes)));
      bytes = [];
    }
  }
  return labels;
}

const quoted = (name, plainForm) => (plainForm.test(name) ? name : `'${name.replaceAll("'", "''")}'`);
const QUOTED_TAXA = DATA.taxa.map((name) => quoted(name, /^[\w.-]+$/));

function newickOf(tree) {
  const labels = labelsOf(tree);
  let nInner = 0;
  const write = ({ taxon, length, children }) => {
    const branch = Number.isNaN(length) ? "" : `:${Object.is(length, -0) ? "-0" : length}`;
    if (taxon >= 0) return QUOTED_TAXA[taxon] + branch;
    const label = quoted(labels[nInner++] ?? "", /^[\w.+/-]*$/);
    return `(${children.map(write).join(",")})${label}${branch}`;
  };
  return `${write(unpack(tree))};\n`;
}
