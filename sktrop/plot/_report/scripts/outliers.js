// The table of outliers, which sorts, turns pages and keeps to one taxon on request.

const ROWS_PER_PAGE = 12;
const compareText = new Intl.Collator("en", { numeric: true }).compare;
const OUTLIER_ORDERS = {
  tree: (a, b) => compareText(a.label, b.label),
  taxon: (a, b) => compareText(flaggedTaxon(a), flaggedTaxon(b)),
  kind: (a, b) => compareText(a.kind, b.kind),
  score: (a, b) => a.score - b.score,
};

function outlierRow(flag) {
  const show = () => {
    tell("choose", flag.tree);
    goTo("map-section", "map");
  };
  const cells = [linkButton(show, flag.label), flaggedTaxon(flag), flag.kind];
  const score = numberCell(flag.score.toFixed(1));
  return html("tr", {}, ...cells.map((cell) => html("td", {}, cell)), score);
}

function setUpOutliers(table) {
  const flags = [...FLAGS.values()].flat().map((flag) => ({ ...flag, label: labelOf(flag.tree) }));
  const headers = [...table.querySelectorAll("th[data-order]")];
  const taxonButtons = [...document.querySelectorAll("[data-taxon]")];
  let [order, sign, taxon, first, rows] = ["score", -1, undefined, 0, []];

  const turnTo = (row) => {
    first = Math.max(row, 0) < rows.length ? Math.max(row, 0) : first;
    const page = rows.slice(first, first + ROWS_PER_PAGE);
    table.tBodies[0].replaceChildren(...page.map(outlierRow));
    const span = `${Math.min(first + 1, rows.length)}–${first + page.length}`;
    byId("outlier-page").textContent = `${span} of ${thousands(rows.length)}`;
    byId("previous-outliers").setAttribute("aria-disabled", first === 0);
    byId("next-outliers").setAttribute("aria-disabled", first + page.length === rows.length);
  };
  const refresh = () => {
    rows = flags.filter((flag) => taxon === undefined || flag.taxon === taxon);
    rows.sort((a, b) => sign * OUTLIER_ORDERS[order](a, b) || b.score - a.score);
    const direction = sign > 0 ? "ascending" : "descending";
    for (const header of headers) {
      header.setAttribute("aria-sort", header.dataset.order === order ? direction : "none");
    }
    for (const button of taxonButtons) {
      button.setAttribute("aria-pressed", Number(button.dataset.taxon) === taxon);
    }
    turnTo((first = 0));
  };

  for (const header of headers) {
    header.querySelector("button").addEventListener("click", () => {
      const wanted = header.dataset.order;
      sign = wanted === order ? -sign : wanted === "score" ? -1 : 1;
      order = wanted;
      refresh();
    });
  }
  for (const button of taxonButtons) {
    button.addEventListener("click", () => {
      taxon = taxon === Number(button.dataset.taxon) ? undefined : Number(button.dataset.taxon);
      refresh();
    });
  }
  byId("previous-outliers").addEventListener("click", () => turnTo(first - ROWS_PER_PAGE));
  byId("next-outliers").addEventListener("click", () => turnTo(first + ROWS_PER_PAGE));
  byId("select-outliers").addEventListener("click", () => {
    tell("select", [...new Set(rows.map((flag) => flag.tree))]);
    goTo("map-section", "map");
  });
  refresh();
}

// The table of the taxa sorts by the numbers that its cells hold.
function setUpTaxa(table) {
  const headers = [...table.tHead.rows[0].cells];
  for (const header of headers.filter((cell) => "sorts" in cell.dataset)) {
    header.querySelector("button").addEventListener("click", () => {
      const valueOf = (row) => Number(row.cells[header.cellIndex].textContent.replaceAll(",", "")) || 0;
      const sign = header.getAttribute("aria-sort") === "descending" ? 1 : -1;
      for (const other of headers) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      table.tBodies[0].append(...[...table.tBodies[0].rows].sort((a, b) => sign * (valueOf(a) - valueOf(b))));
    });
  }
}
