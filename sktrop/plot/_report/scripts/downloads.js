// The selected trees, as files.

function download(lines, name) {
  const href = URL.createObjectURL(new Blob(lines, { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

const downloadNewick = (trees, name) => download(trees.map(newickOf), name);

// As in the command's tables, an apostrophe keeps a spreadsheet from running a name as a formula.
function csvCell(value) {
  let text = String(value);
  if (/^([\t\r]|\s*[=+\-@])/.test(text) && !/^[-+]?\d+(\.\d+)?$/.test(text)) text = `'${text}`;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function downloadNames(trees) {
  const rowOf = (tree) => [DATA.files[TREES.file[tree]].path, TREES.number[tree], TREES.name[tree], TREES.cluster[tree]];
  const rows = [["file", "tree", "name", "cluster"], ...trees.map(rowOf)];
  download(rows.map((row) => `${row.map(csvCell).join(",")}\n`), "selected.csv");
}

function setUpDownloads() {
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
