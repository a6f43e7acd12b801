// A number for every group on the map, beside its middle and clear of the other numbers.

const LABEL_ROOM = 24; // pixels

const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

// The member nearest to the group's median, which itself may lie where the group has no tree.
function middleOf(map, trees) {
  const [x, y] = [map.x, map.y].map((axis) => median(trees.map((tree) => axis[tree])));
  const tree = best(trees, (tree) => -Math.hypot(map.x[tree] - x, map.y[tree] - y));
  return [map.x[tree], map.y[tree]];
}

// Try ever wider rings about a point, and take the first place that is free.
function freeOffset([x, y], taken) {
  for (let turn = 0; ; turn++) {
    const [radius, angle] = [LABEL_ROOM * (1 + Math.floor(turn / 8)), ((turn + 1) * Math.PI) / 4];
    const [dx, dy] = [radius * Math.cos(angle), radius * Math.sin(angle)];
    if (taken.every(([u, v]) => Math.hypot(u - x - dx, v - y - dy) > 0.9 * LABEL_ROOM)) return [dx, dy];
  }
}

function groupLabels(map, isColoured) {
  if (DATA.groups.length < 2) return [];
  const members = DATA.groups.map(() => []);
  for (const tree of ALL_TREES) members[TREES.group[tree]].push(tree);
  const groups = range(members.length).filter((group) => members[group].length);
  const middles = groups.map((group) => middleOf(map, members[group]));
  const [width, height] = map.view.map(([low, high]) => high - low);
  const scale = Math.min((MAP.clientWidth - 58) / width, (MAP.clientHeight - 46) / height);
  const taken = middles.map((point) => point.map((value) => scale * value));
  return groups.map((group, k) => {
    const [dx, dy] = freeOffset(taken[k], taken);
    taken.push([taken[k][0] + dx, taken[k][1] + dy]);
    const [[x, y], { color }] = [middles[k], DATA.marks[group]];
    const look = { bgcolor: "rgba(255, 255, 255, 0.9)", bordercolor: isColoured ? color : QUIET, font: { size: 12, color: INK } };
    return { x, y, ax: dx, ay: -dy, text: `<b>${group + 1}</b>`, arrowhead: 0, arrowwidth: 1, arrowcolor: QUIET, ...look };
  });
}
