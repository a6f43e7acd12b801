// Finding trees by name, file, number, flagged taxon or metadata.

const MOST_MATCHES_LISTED = 8;
const fold = (text) => text.normalize("NFC").toLowerCase().replaceAll("_", " ").trim();

function searchTerms(tree) {
  const file = DATA.files[TREES.file[tree]].label;
  const cells = DATA.columns.filter((column) => column.isMetadata && column.levels).map((column) => cellOf(column, tree));
  const terms = [labelOf(tree), TREES.name[tree], String(TREES.number[tree]), file, ...cells];
  return [...terms, ...flagsOf(tree).map(flaggedTaxon)].filter(Boolean).map(fold);
}

// Trees with a term that is the whole query come first.
function findTrees(query, terms) {
  const partial = ALL_TREES.filter((tree) => terms[tree].some((term) => term.includes(query)));
  const isExact = (tree) => terms[tree].includes(query);
  return [...partial.filter(isExact), ...partial.filter((tree) => !isExact(tree))];
}

function setUpSearch() {
  const [box, list] = [byId("search"), byId("matches")];
  let terms;
  let matches = [];
  const finish = (event, value) => {
    box.focus();
    list.hidden = true;
    tell(event, value);
  };
  const search = () => {
    terms ??= ALL_TREES.map(searchTerms);
    const query = fold(box.value);
    matches = query ? findTrees(query, terms) : [];
    const entries = matches
      .slice(0, MOST_MATCHES_LISTED)
      .map((tree) => linkButton(() => finish("choose", tree), labelOf(tree)));
    if (matches.length > 1) {
      entries.push(linkButton(() => finish("select", matches), `Select all ${counted(matches.length, "match", "matches")}`));
    }
    list.replaceChildren(...(entries.length ? entries : [html("p", {}, "No tree in this page matches.")]));
    list.hidden = !query;
  };
  box.addEventListener("input", search);
  box.parentElement.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      if (list.hidden) search();
      const stops = [box, ...list.querySelectorAll("button")];
      stops[stops.indexOf(event.target) + step]?.focus();
    } else if (event.key === "Escape") {
      box.focus();
      list.hidden = true;
    } else if (event.key === "Enter" && event.target === box && matches.length) {
      finish("choose", matches[0]);
    }
  });
  for (const event of ["click", "focusin"]) {
    document.addEventListener(event, ({ target }) => (list.hidden ||= !box.parentElement.contains(target)));
  }
}
