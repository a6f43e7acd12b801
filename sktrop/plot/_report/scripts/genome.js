// The genome section: choosing a clade, a chromosome and a region.

const cladeKey = (taxa) => [...taxa].sort((a, b) => a - b).join();

// What can be followed along the genome: the regions' own clades, and every branch.
function cladesToFollow() {
  const kindsOf = (kinds) => kinds.map((kind) => ({ ...VOTE_KINDS[kind], kind }));
  const [has, lacks] = kindsOf([0, 3]);
  const ofRegions = GENOME.clades.map((taxa, k) => ({
    row: BRANCHES.length + k,
    taxa,
    name: `Clade of ${cladeName(taxa)}`,
    kinds: [{ ...has, name: "has the clade" }, { ...lacks, name: "does not", color: VOTE_KINDS[4].color }],
  }));
  const ofBranches = BRANCHES.map((branch, row) => ({
    row,
    branch,
    taxa: cladeOf(branch),
    name: `Branch ${branch.number} (${cladeName(cladeOf(branch))})`,
    kinds: kindsOf(CAST_KINDS.map((kind) => VOTE_KINDS.indexOf(kind))),
  }));
  return [...ofRegions, ...ofBranches];
}

const stretchOf = (bin) => GENOME.stretches.findLast(({ left }) => left <= GENOME.left[bin]);

function describeBin(bin, clade) {
  const { name, shift } = stretchOf(bin);
  const ends = [GENOME.left[bin], GENOME.right[bin]].map((x) => thousands(Math.round(x - shift)));
  const place = shift === null ? "Small scaffolds" : `${name === null ? "Trees" : name || "Position"}: about ${ends.join("–")}`;
  const shareOf = ({ kind }) => stackedShare(clade, kind, bin) - (kind ? stackedShare(clade, kind - 1, bin) : 0);
  const kinds = clade && stackedShare(clade, 0, bin) !== null ? clade.kinds : [];
  const lines = [
    `${counted(GENOME.sizes[bin], "tree")}, unusualness ${shortNumber(GENOME.track[bin])}`,
    ...kinds.map((kind) => `${kind.name}: ${percent(shareOf(kind))}`),
  ];
  return [html("strong", {}, place), ...lines.map((line) => html("div", {}, line))];
}

// A region may be narrower than a pixel, so a click near it counts.
function regionNear({ customdata: bin, data, xaxis, x }) {
  const distance = (other) => Math.abs(xaxis.d2p(data.x[data.customdata.indexOf(other)]) - xaxis.d2p(x));
  const near = data.customdata.filter((other) => GENOME.regionOf[other] >= 0 && (other === bin || distance(other) < 5));
  return near.length ? GENOME.regionOf[best(near, (other) => -distance(other))] : -1;
}

function regionRow(region, k, choose) {
  const button = linkButton(() => choose(k), html("b", {}, `${k + 1}:`), ` ${region.place}`);
  const warning = region.differsInTaxa ? " (its trees also differ in which taxa they lack)" : "";
  const figures = [thousands(region.size), region.score.toFixed(1)].map((text) => numberCell(text));
  return html("tr", {}, rowHeader(button), ...figures, html("td", {}, region.sentence + warning));
}

// Return the function that chooses a region. `follow(taxa, stretch)` redraws the figure.
function setUpRegions(follow) {
  const show = setUpContrasts("region", follow);
  let chosen;
  const choose = (k) => {
    const found = GENOME.regions[(chosen = k)];
    byId("region-list").querySelectorAll("button").forEach((button, row) => button.setAttribute("aria-pressed", row === k));
    byId("region-name").textContent = `Region ${k + 1}: ${found.place}`;
    const titles = [`Consensus of region ${k + 1}`, "Consensus outside the regions"];
    const [nOthers, trees] = [GENOME.nOutside, [treeOfRegion(k), REST_TREE]];
    show({ found, nOthers, color: REGION_COLOUR, trees, titles, file: `region_${k + 1}.nwk` });
    return follow(GENOME.clades[found.clade], found.stretch);
  };
  byId("region-list").replaceChildren(...GENOME.regions.map((region, k) => regionRow(region, k, choose)));
  byId("select-region").addEventListener("click", () => {
    tell("select", ALL_TREES.filter((tree) => GENOME.regionOfTree[tree] === chosen));
    goTo("map-section", "map");
  });
  return choose;
}

async function setUpGenome(holder) {
  const [clades, cladeChoice, stretchChoice] = [cladesToFollow(), byId("which-clade"), byId("which-stretch")];
  const redraw = () => drawGenome(holder, clades[cladeChoice.value], GENOME.stretches[stretchChoice.value]);
  const follow = (taxa, stretch = stretchChoice.value) => {
    const found = taxa ? clades.findIndex((clade) => cladeKey(clade.taxa) === cladeKey(taxa)) : -1;
    if (found >= 0) cladeChoice.value = found;
    stretchChoice.value = stretch;
    return redraw();
  };
  const chooseBranch = (branch) => (cladeChoice.value = clades.findIndex((clade) => clade.branch === branch));
  cladeChoice.replaceChildren(...clades.map((clade, k) => option(k, clade.name)));
  stretchChoice.replaceChildren(...GENOME.stretches.flatMap(({ name, shift }, k) => (shift === null ? [] : option(k, name))));
  if (FIRST_BRANCH) chooseBranch(FIRST_BRANCH);
  const chooseRegion = GENOME.regions.length ? setUpRegions(follow) : null;
  await (chooseRegion ? chooseRegion(0) : redraw());

  for (const choice of [cladeChoice, stretchChoice]) choice.addEventListener("change", redraw);
  on("branch", (branch) => (chooseBranch(branch), redraw()));
  onWidthChange(holder, redraw);
  offerTooltips(holder, (point) => describeBin(point.customdata, clades[cladeChoice.value]));
  holder.on("plotly_clickannotation", ({ annotation }) => chooseRegion(annotation.name - 1));
  holder.on("plotly_click", ({ points: [point] }) => {
    const [region, stretch] = [regionNear(point), stretchOf(point.customdata)];
    if (region >= 0) chooseRegion(region);
    else if (stretch.shift !== null && stretch !== GENOME.stretches[stretchChoice.value]) follow(null, GENOME.stretches.indexOf(stretch));
  });
}
