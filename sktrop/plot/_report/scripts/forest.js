// The trees as they were read, unpacked on demand. forest.py describes the packing.

function decode(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = characters.charCodeAt(k);
  return new Type(bytes.buffer);
}

const SHAPES = decode(DATA.forest.shapes, DATA.forest.isWide ? Int32Array : Int16Array);
const LENGTHS = decode(DATA.forest.lengths, Float64Array);

// A node is {taxon, length, children}. Inner nodes have the taxon -1, and no length is NaN.
function unpack(tree) {
  let next = DATA.forest.starts[tree];
  const read = () => {
    const shape = SHAPES[next];
    const node = { taxon: Math.max(shape, -1), length: LENGTHS[next++], children: [] };
    while (node.children.length < -shape) node.children.push(read());
    return node;
  };
  return read();
}

// The medians follow the trees: that of all as cluster 0, then one for each cluster.
const medianOf = (cluster) => ALL_TREES.length + cluster;

const QUOTED_TAXA = DATA.taxa.map((name) =>
  /^[\w.-]+$/.test(name) ? name : `'${name.replaceAll("'", "''")}'`,
);

function newickOf(tree) {
  const write = ({ taxon, length, children }) =>
    (taxon < 0 ? `(${children.map(write).join(",")})` : QUOTED_TAXA[taxon]) +
    (Number.isNaN(length) ? "" : `:${Object.is(length, -0) ? "-0" : length}`);
  return `${write(unpack(tree))};\n`;
}
