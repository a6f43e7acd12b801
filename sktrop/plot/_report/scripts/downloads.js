// Trees and their names, as files.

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
  const rowOf = (tree) => [DATA.files[TREES.file[tree]].path, TREES.number[tree], TREES.name[tree], TREES.group[tree] + 1];
  const rows = [["file", "tree", "name", "cluster"], ...trees.map(rowOf)];
  download(rows.map((row) => `${row.map(csvCell).join(",")}\n`), "selected.csv");
}
