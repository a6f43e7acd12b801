// Moving about the map, by mouse and by keyboard. A view is [[left, right], [bottom, top]].

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

const currentView = () => [MAP.layout.xaxis.range, MAP.layout.yaxis.range];

const setView = ([x, y]) => Plotly.relayout(MAP, { "xaxis.range": [...x], "yaxis.range": [...y] });

const isInView = (tree, view) =>
  pointOf(tree).every((value, axis) => view[axis][0] <= value && value <= view[axis][1]);

function treesInView() {
  const view = currentView();
  return ALL_TREES.filter((tree) => isInView(tree, view));
}

// About the chosen tree if it is in view, which lets a keyboard zoom in on any part.
function zoom(factor) {
  const view = currentView();
  const middle = view.map(([low, high]) => (low + high) / 2);
  const fixed = isInView(shown.chosen, view) ? pointOf(shown.chosen) : middle;
  setView(view.map((ends, axis) => ends.map((end) => fixed[axis] + (end - fixed[axis]) / factor)));
}

function bringIntoView(tree) {
  if (isInView(tree, currentView())) return;
  const widen = ([low, high], axis) => {
    const value = pointOf(tree)[axis];
    const margin = 0.06 * (Math.max(high, value) - Math.min(low, value));
    return [Math.min(low, value - margin), Math.max(high, value + margin)];
  };
  setView(currentView().map(widen));
}

// The nearest tree in a direction, with a step sideways counting double.
function stepFrom(tree, [right, up]) {
  const cost = (other) => {
    const [dx, dy] = [shown.map.x[other] - shown.map.x[tree], shown.map.y[other] - shown.map.y[tree]];
    const ahead = dx * right + dy * up;
    return ahead > 0 ? ahead + 2 * Math.abs(dx * up - dy * right) : Infinity;
  };
  const next = best(ALL_TREES, (other) => -cost(other));
  return cost(next) < Infinity ? next : tree;
}

function countOutside() {
  const count = ALL_TREES.length - treesInView().length;
  byId("outside").textContent = count ? `${counted(count, "tree")} outside the view` : "";
}

function setUpMapView() {
  const actions = { "+": () => zoom(1.6), "=": () => zoom(1.6), "-": () => zoom(1 / 1.6), 0: () => setView(shown.map.view) };
  byId("zoom-in").addEventListener("click", actions["+"]);
  byId("zoom-out").addEventListener("click", actions["-"]);
  byId("reset-view").addEventListener("click", actions[0]);
  byId("whole-view").addEventListener("click", () => setView(shown.map.wholeView));
  for (const mode of document.querySelectorAll("[name=drag]")) {
    mode.addEventListener("change", () => Plotly.relayout(MAP, { dragmode: mode.value }));
  }
  for (const [key, way] of Object.entries(ARROWS)) actions[key] = () => tell("choose", stepFrom(shown.chosen, way));
  onKeys(MAP, actions);
  MAP.on("plotly_doubleclick", actions[0]);
  MAP.on("plotly_afterplot", countOutside);
  countOutside();
}
