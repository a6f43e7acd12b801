// The trees that are selected on the map.

function setUpSelection() {
  let selected = [];
  on("select", (trees) => {
    selected = [...trees].sort((a, b) => a - b);
    byId("n-selected").textContent = `${counted(trees.length, "tree")} selected`;
    for (const button of document.querySelectorAll(".needs-selection")) button.disabled = !trees.length;
  });
  byId("select-in-view").addEventListener("click", () => tell("select", treesInView()));
  byId("clear-selection").addEventListener("click", () => tell("select", []));
  byId("download-names").addEventListener("click", () => downloadNames(selected));
  byId("download-newick").addEventListener("click", () => downloadNewick(selected, "selected.nwk"));
  byId("download-all")?.addEventListener("click", () => downloadNewick(ALL_TREES, "trees.nwk"));
}
