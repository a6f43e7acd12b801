// What sets a group or a region apart: its tables, and its tree beside the others'.

const CONTRAST_TITLES = { clades: "Clade", lengths: "Median length of the branch to", missing: "Trees that have" };

function contrastTable({ kind, rows }, color, mark) {
  const cell = (value, count, tint) => {
    if (kind === "lengths") return numberCell(shortNumber(value));
    const counts = html("span", { class: "quiet" }, `${thousands(Math.round(value * count))} of ${thousands(count)}`);
    return html("td", { class: "share" }, html("b", {}, percent(value)), " ", counts, meter(value, tint));
  };
  const row = ([taxa, inside, outside, nInside, nOutside]) => {
    const button = linkButton(() => mark(taxa, button), cladeName(taxa));
    fill(button, { "aria-pressed": false, title: taxonNames(taxa) }, []);
    return html("tr", {}, rowHeader(button), cell(inside, nInside, color), cell(outside, nOutside));
  };
  const header = (text, k) => html("th", { scope: "col", class: k && kind === "lengths" ? "number" : "" }, text);
  const head = html("thead", {}, html("tr", {}, ...[CONTRAST_TITLES[kind], "Inside", "Outside"].map(header)));
  return html("table", { class: `contrasts ${kind}` }, head, html("tbody", {}, ...rows.map(row)));
}

function contrastNotes({ found: { nCounted, size, ignored }, nOthers }) {
  const [inside, outside] = nCounted?.map(thousands) ?? [];
  const notes = [
    nCounted && sum(nCounted) < size + nOthers && `Counted in a random sample: ${inside} trees inside and ${outside} outside.`,
    ignored.length && `Left out, as many of the trees lack them: ${taxonNames(ignored)}.`,
  ];
  return notes.filter(Boolean).map((note) => html("p", { class: "help clade" }, note));
}

// Return a function that shows one {found, nOthers, color, trees: [own, other], titles, file}.
function setUpContrasts(name, onMark = () => {}) {
  const [tables, holder] = [byId(`${name}-contrasts`), byId(`${name}-trees`)];
  let [current, marked] = [null, new Set()];
  const redraw = () => {
    const model = arrangeAlone(current.trees[1]);
    const roots = [model && arrangeLike(current.trees[0], model), model];
    drawFacingTrees(holder, roots, current.titles, (taxon) => marked.has(taxon) && "marked");
    const first = holder.querySelector("text.marked");
    holder.scrollTop = first ? first.getAttribute("y") - holder.clientHeight / 2 : 0;
  };
  const mark = (taxa, pressed) => {
    const isOn = pressed.getAttribute("aria-pressed") === "false";
    for (const button of tables.querySelectorAll("button")) button.setAttribute("aria-pressed", isOn && button === pressed);
    marked = new Set(isOn ? taxa : current.found.moved);
    redraw();
    if (isOn) onMark(taxa);
  };
  watchFacingTrees(holder, redraw);
  byId(`download-${name}`).addEventListener("click", () => downloadNewick([current.trees[0]], current.file));
  return (next) => {
    [current, marked] = [next, new Set(next.found.moved)];
    const parts = next.found.tables.map((table) => contrastTable(table, next.color, mark));
    tables.replaceChildren(...parts, ...contrastNotes(next));
    // Begin with what the sentence speaks of: the taxa that moved, or else the first row.
    const [first] = next.found.tables;
    if (first && !marked.size) {
      marked = new Set(first.rows[0][0]);
      tables.querySelector("button").setAttribute("aria-pressed", true);
    }
    const toScale = holder.closest("figure").querySelector("[name=lengths]");
    if (toScale) toScale.checked = first?.kind !== "clades" || !wouldCrowd(arrangeReference());
    redraw();
  };
}
