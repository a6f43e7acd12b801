// Each cluster's median tree, with the clades of its table marked.

function drawClusterMedian(panel, markedClade) {
  const cluster = Number(panel.dataset.cluster);
  const root = arrange(medianOf(cluster), arrange(medianOf(0)));
  const { clades, ignored } = DATA.clusters[cluster - 1];
  const all = bitsOf(taxaOf(root)) & ~bitsOf(ignored);
  const splits = splitsOf(root, all);
  const letters = new Map(clades.map(({ letter, taxa }) => [splitKey(bitsOf(taxa), all), letter]));
  const marked = new Set(clades[markedClade]?.taxa);
  const holder = panel.querySelector(".median");
  const style = {
    toScale: DATA.hasLengths,
    classOf: (node) => (marked.has(node.taxon) ? "differs" : ""),
    badgeOf: (node) => {
      const letter = letters.get(splits.get(node));
      letters.delete(splits.get(node)); // the two branches at the root are one split
      return letter;
    },
  };
  holder.replaceChildren(drawOneTree(root, holder.clientWidth, `The median of cluster ${cluster}`, style));
}

function setUpCluster(panel) {
  const cluster = Number(panel.dataset.cluster);
  const letters = [...panel.querySelectorAll(".letter")];
  let marked = -1;
  const redraw = () => panel.open && drawClusterMedian(panel, marked);
  letters.forEach((letter, clade) =>
    letter.addEventListener("click", () => {
      marked = marked === clade ? -1 : clade;
      letters.forEach((other, k) => other.setAttribute("aria-pressed", k === marked));
      redraw();
    }),
  );
  panel.querySelector(".select-cluster").addEventListener("click", () => {
    tell("select", ALL_TREES.filter((tree) => TREES.cluster[tree] === cluster));
    goToMap();
  });
  panel.querySelector(".download-median").addEventListener("click", () =>
    downloadNewick([medianOf(cluster)], `median_${cluster}.nwk`),
  );
  panel.addEventListener("toggle", redraw);
  onWidthChange(panel, redraw);
  redraw();
}
