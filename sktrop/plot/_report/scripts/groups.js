// The list of the groups, and one group in detail.

function groupRow(group, k) {
  const open = () => {
    tell("group", k);
    goTo("group-detail", "which-group");
  };
  const button = linkButton(open, swatch(DATA.marks[k]), ` Group ${k + 1}`);
  return html("tr", {}, rowHeader(button), numberCell(thousands(group.size)), html("td", {}, group.sentence));
}

function setUpGroups() {
  const [choice, show] = [byId("which-group"), setUpContrasts("group")];
  const isPair = DATA.groups.length === 2;
  byId("group-list").replaceChildren(...DATA.groups.map(groupRow));
  choice.replaceChildren(...DATA.groups.map(({ size }, k) => option(k, `Group ${k + 1} (${counted(size, "tree")})`)));
  on("group", (k) => {
    const found = DATA.groups[k];
    const [other, otherName] = isPair ? [treeOfGroup(1 - k), `group ${2 - k}`] : [CONSENSUS_TREE, "all trees"];
    const titles = [`group ${k + 1}`, otherName].map((name) => `${capitalized(DATA.summaryWord)} of ${name}`);
    choice.value = k;
    byId("group-sentence").textContent = found.sentence && `In group ${k + 1}, ${found.sentence}.`;
    const [nOthers, { color }] = [DATA.nTrees - found.size, DATA.marks[k]];
    show({ found, nOthers, color, trees: [treeOfGroup(k), other], titles, file: `group_${k + 1}.nwk` });
  });
  choice.addEventListener("change", () => tell("group", Number(choice.value)));
  byId("select-group").addEventListener("click", () => {
    tell("select", ALL_TREES.filter((tree) => TREES.group[tree] === Number(choice.value)));
    goTo("map-section", "map");
  });
  // A group that holds most trees is what the others are set against.
  tell("group", Number(2 * DATA.groups[0].size >= DATA.nTrees));
}
