// Start the page.

function goToMap() {
  byId("explorer").scrollIntoView();
  MAP.focus({ preventScroll: true });
}

// In a notebook's frame, a link to "#part" would load the notebook's own address.
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    const part = byId(link.getAttribute("href").slice(1));
    part.scrollIntoView();
    part.focus({ preventScroll: true });
  });
}

(async () => {
  await setUpMap();
  setUpMapView();
  setUpComparison();
  setUpSearch();
  setUpDownloads();
  tell("choose", DATA.firstChosen);
  document.querySelectorAll("[data-cluster]").forEach(setUpCluster);
  if (byId("outlier-table")) setUpOutliers(byId("outlier-table"));
  if (byId("traces")) await drawTraces(byId("traces"));
  document.body.removeAttribute("aria-busy");
})();
