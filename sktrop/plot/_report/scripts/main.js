// Start the page.

// In a notebook's frame, a link to "#part" would load the notebook's own address.
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    goTo(link.getAttribute("href").slice(1));
  });
}

// The plots come first: Plotly measures its text, which is slow once large trees are in the page.
(async () => {
  if (RUNS) await setUpRuns();
  if (GENOME) await setUpGenome(byId("genome-plot"));
  await setUpMap();
  setUpMapView();
  setUpConsensus();
  setUpChosenTree();
  setUpSearch();
  setUpSelection();
  if (DATA.groups.length > 1) {
    setUpGroups();
    setUpCrossTable();
  }
  if (byId("outlier-table")) setUpOutliers(byId("outlier-table"));
  if (byId("taxon-table")) setUpTaxa(byId("taxon-table"));
  setUpSaving();
  document.body.removeAttribute("aria-busy");
})();
