// Finding trees by name, file, number, flagged taxon or metadata.

const MOST_MATCHES_LISTED = 8;
const plain = (text) => text.normalize("NFC").toLowerCase().replaceAll("_", " ").trim();

function searchTerms(tree) {
  const file = DATA.files[TREES.file[tree]].label;
  const cells = DATA.columns.filter((column) => column.isMetadata && column.levels).map((column) => cellOf(column, tree));
  const terms = [labelOf(tree), TREES.name[tree], String(TREES.number[tree]), file, ...cells];
  return [...terms, ...flagsOf(tree).map(flaggedTaxon)].filter(Boolean).map(plain);
}

// Trees with a term that is the whole query come first.
function findTrees(query, terms) {
  const partial = ALL_TREES.filter((tree) => terms[tree].some((term) => term.includes(query)));
  const isExact = (tree) => terms[tree].includes(query);
  return [...partial.filter(isExact), ...partial.filter((tree) => !isExact(tree))];
}

// A box with a list of matches under it. `find(query)` gives [text, action] for each.
function offerSearch(box, nothing, find) {
  const list = box.nextElementSibling;
  const close = () => {
    box.focus();
    list.hidden = true;
  };
  const search = () => {
    const query = plain(box.value);
    const entry = ([text, action]) => linkButton(() => (close(), action()), text);
    const entries = query ? find(query).map(entry) : [];
    list.replaceChildren(...(entries.length ? entries : [html("p", {}, nothing)]));
    list.hidden = !query;
  };
  const step = (by) => () => {
    if (list.hidden) search();
    const stops = [box, ...list.querySelectorAll("button")];
    stops[stops.indexOf(document.activeElement) + by]?.focus();
  };
  box.addEventListener("input", search);
  onKeys(box.parentElement, { ArrowDown: step(1), ArrowUp: step(-1), Escape: close });
  onKeys(box, { Enter: () => list.querySelector("button")?.click() });
  for (const event of ["click", "focusin"]) {
    document.addEventListener(event, ({ target }) => (list.hidden ||= !box.parentElement.contains(target)));
  }
}

function setUpSearch() {
  let terms;
  offerSearch(byId("search"), "No tree in this page matches.", (query) => {
    const matches = findTrees(query, (terms ??= ALL_TREES.map(searchTerms)));
    const each = matches.slice(0, MOST_MATCHES_LISTED).map((tree) => [labelOf(tree), () => tell("choose", tree)]);
    const all = [`Select all ${counted(matches.length, "match", "matches")}`, () => tell("select", matches)];
    return matches.length > 1 ? [...each, all] : each;
  });
}
