// The chosen branch and its two rivals as quartets, and the trees that vote for each.

const PAIRINGS = [[0, 1, 2, 3], [0, 2, 1, 3], [1, 2, 0, 3]]; // AB|CD, AC|BD and BC|AD
const QUARTET_HEIGHT = 68;

function quartet(names, kind, branch, width) {
  const [middle, count] = [width / 2, branch.counts[kind]];
  const fork = (side) => `M${middle + side * 34} 27L${middle + side * 20} 37L${middle + side * 34} 47`;
  const label = (part, place) => {
    const side = place < 2 ? -1 : 1;
    const name = shorten(names[part], middle - 58, 12);
    const at = (offset, anchor) => ({ x: middle + side * offset, y: place % 2 ? 53 : 31, "text-anchor": anchor });
    return [
      svg("text", { class: "part", ...at(43, "middle") }, PART_LETTERS[part]),
      svg("text", at(53, side < 0 ? "end" : "start"), name),
    ];
  };
  const heading = `${kind ? capitalized(VOTE_KINDS[kind].name) : `Branch ${branch.number}`}: ${counted(count, "tree")}`;
  return svg(
    "g",
    { class: "quartet", transform: `translate(0 ${kind * QUARTET_HEIGHT})` },
    svg("text", { class: "title", x: middle, y: 14, "text-anchor": "middle" }, heading),
    svg("path", { class: "branch", d: fork(-1) + fork(1) }),
    svg("path", { d: `M${middle - 20} 37h40`, stroke: VOTE_KINDS[kind].color, "stroke-width": 5 }),
    ...PAIRINGS[kind].flatMap(label),
  );
}

function partsOf(branch) {
  const named = new Set(branch.parts.flat());
  const rest = taxaOf(unpack(REFERENCE_TREE)).filter((taxon) => !named.has(taxon));
  return [...branch.parts, rest];
}

function drawRivals(branch) {
  const [holder, parts] = [byId("rivals"), partsOf(branch)];
  holder.closest("figure").hidden = parts.length < 4;
  byId("no-rivals").hidden = parts.length === 4;
  if (parts.length < 4) return;
  const names = parts.map((taxa) => tipName({ taxon: taxa[0], members: taxa.length > 1 && taxa }));
  const quartets = range(3).map((kind) => quartet(names, kind, branch, holder.clientWidth));
  const label = `Branch ${branch.number} and its two rivals`;
  holder.replaceChildren(treeCanvas(holder.clientWidth, 3 * QUARTET_HEIGHT, label, ...quartets));
}

function voteRow(branch, kind) {
  const [{ name, color }, count] = [VOTE_KINDS[kind], branch.counts[kind]];
  const trees = ALL_TREES.filter((tree) => voteOf(branch, tree) === kind);
  const file = `branch_${branch.number}_${name.replaceAll(" ", "_")}.nwk`;
  const text = trees.length < count ? `↓ ${thousands(trees.length)} of them` : "↓ Newick";
  const button = linkButton(() => downloadNewick(trees, file), text);
  button.setAttribute("aria-label", `Download ${counted(trees.length, "tree")}: ${name}`);
  const share = count / decisiveOf(branch);
  return html(
    "tr",
    {},
    rowHeader(swatch({ color }), " ", name),
    numberCell(thousands(count)),
    numberCell(percent(share)),
    html("td", { class: "wide-only" }, meter(share, color)),
    numberCell(trees.length ? button : ""),
  );
}

function describeBranch(branch) {
  byId("branch-name").textContent = `Branch ${branch.number}: ${describeSupport(branch)}`;
  const kinds = range(VOTE_KINDS.length).filter((kind) => branch.counts[kind]);
  byId("votes").replaceChildren(...kinds.map((kind) => voteRow(branch, kind)));
  const nSilent = DATA.nTrees - decisiveOf(branch);
  byId("branch-silent").textContent = nSilent ? `Without the taxa to tell: ${counted(nSilent, "tree")}.` : "";
  const q = branch.q < 0.001 ? "q < 0.001" : `q = ${branch.q}`;
  byId("branch-unequal").hidden = branch.q === null;
  byId("branch-q").textContent = q;
  const parts = partsOf(branch);
  const entry = (taxa, part) => html("p", {}, html("b", {}, `${PART_LETTERS[part]} (${taxa.length}): `), taxonNames(taxa));
  byId("branch-taxa").replaceChildren(...parts.map(entry));
  drawRivals(branch);
}

function listBranches(holder, numbers, figuresOf) {
  const row = (number, branch = BRANCHES[number - 1]) => {
    const name = html("span", { class: "one-line" }, cladeName(cladeOf(branch), cladeOf(branch).length > 2 ? 1 : 2));
    const button = linkButton(() => tell("branch", branch), html("b", {}, number), name);
    return html("li", {}, button, html("span", { class: "number" }, figuresOf(branch)));
  };
  holder?.replaceChildren(...numbers.map((number) => row(number)));
}

function setUpRivals() {
  let chosen = FIRST_BRANCH;
  on("branch", (branch) => describeBranch((chosen = branch)));
  onWidthChange(byId("rivals"), () => drawRivals(chosen));
  listBranches(byId("disputed"), DATA.consensus.disputed, (branch) => percent(concordanceOf(branch)));
  listBranches(byId("unequal"), DATA.consensus.unequal, ({ counts }) => counts.slice(1, 3).map(thousands).join(" : "));
  byId("votes-on-map").addEventListener("click", () => {
    tell("branch", chosen);
    goTo("map-section", "map");
  });
  describeBranch(chosen);
}
