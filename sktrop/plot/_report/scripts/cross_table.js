// The groups against a column: counts of all the trees, or the quartiles of a measurement.

function drawCrossTable(number) {
  const column = DATA.columns[number];
  const cell = (value, group) => {
    if (!column.levels) return numberCell(value === null ? "" : formatValue(column, value));
    const shade = `background: rgb(0 114 178 / ${(0.4 * value) / DATA.groups[group].size})`;
    return html("td", { class: `number ${value ? "" : "faint"}`, style: shade }, thousands(value));
  };
  const row = ([name, ...values]) =>
    html("tr", {}, rowHeader(name === null ? (column.blank?.name ?? "no value") : name), ...values.map(cell));
  const header = (_, k) => html("th", { scope: "col", class: "number" }, swatch(DATA.marks[k]), ` ${k + 1}`);
  const head = html("tr", {}, html("th", { scope: "col" }, column.title), ...DATA.groups.map(header));
  byId("cross-table").replaceChildren(html("thead", {}, head), html("tbody", {}, ...DATA.crossTables[number].map(row)));
}

function setUpCrossTable() {
  const choice = byId("cross-with");
  const numbers = range(DATA.crossTables.length).slice(1).filter((k) => tellsApart(DATA.columns[k]));
  const interest = ({ title, isMetadata, levels }) => 4 * DATA.tellingColumns.includes(title) + 2 * Boolean(levels) + Boolean(isMetadata);
  choice.replaceChildren(...numbers.map((k) => option(k, DATA.columns[k].title)));
  choice.value = best(numbers, (k) => interest(DATA.columns[k]));
  choice.addEventListener("change", () => drawCrossTable(Number(choice.value)));
  drawCrossTable(Number(choice.value));
}
