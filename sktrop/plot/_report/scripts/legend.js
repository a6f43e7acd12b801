// Legends. An entry is {name, color, symbol}, with a count and an action if it has them; a bare
// {name}; or a colour scale {name, low, high}. A figure keeps its entries for its saved file.

const INK = "#1c2430";
const QUIET = "#566070";
const ALARM = "#b3261e";
const VIRIDIS = ["#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725"];
const SCALE_WIDTH = 160;
const LEGENDS = new Map();

function cornersPath(count, radiusOf, turn = 0) {
  const corner = (k) => {
    const angle = (2 * Math.PI * k) / count + turn;
    return [Math.sin(angle), -Math.cos(angle)].map((along) => (radiusOf(k) * along).toFixed(2));
  };
  return `M${range(count).map(corner).join("L")}Z`;
}

const CIRCLE = "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0";
const FILLED_SYMBOLS = {
  circle: CIRCLE,
  square: "M-5-5h10v10h-10Z",
  diamond: cornersPath(4, () => 6),
  cross: "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4Z",
  x: "M0-3l3-3l3 3l-3 3l3 3l-3 3l-3-3l-3 3l-3-3l3-3l-3-3l3-3Z",
  "triangle-down": cornersPath(3, () => 6, Math.PI),
  pentagon: cornersPath(5, () => 6),
  hexagon: cornersPath(6, () => 6),
  star: cornersPath(10, (k) => (k % 2 ? 2.9 : 7)),
};
const LINED_SYMBOLS = {
  "circle-open": { d: CIRCLE, "stroke-width": 1.4 },
  line: { d: "M-7 0H7", "stroke-width": 3 },
  dots: { d: "M-7 0H7", "stroke-width": 1.5, "stroke-dasharray": "2 2" },
  cut: { d: "M-7 0H-2M2 0H7M-4 4L0-4M0 4L4-4", "stroke-width": 1.2 },
};

function glyph({ color, symbol = "square", edge = "none" }) {
  if (symbol in LINED_SYMBOLS) return svg("path", { ...LINED_SYMBOLS[symbol], fill: "none", stroke: color });
  return svg("path", { d: FILLED_SYMBOLS[symbol], fill: color, stroke: edge });
}

const swatch = (mark) =>
  svg("svg", { class: "swatch", viewBox: "-7 -7 14 14", width: 14, height: 14, "aria-hidden": true }, glyph(mark));

function meter(share, color = "#7d8794") {
  return html("span", { class: "meter" }, html("span", { style: `width: ${100 * share}%; background: ${color}` }));
}

function legendItem(entry) {
  const name = html("span", { class: "name" }, entry.name);
  if ("low" in entry) {
    const style = `width: ${SCALE_WIDTH}px; background: linear-gradient(to right, ${VIRIDIS})`;
    return html("span", { class: "colour-bar" }, name, html("span", {}, entry.low, html("span", { class: "ramp", style }), entry.high));
  }
  const parts = entry.color ? [swatch(entry), name] : [name];
  if (entry.count !== undefined) parts.push(html("span", { class: "quiet" }, `(${thousands(entry.count)})`));
  if (!entry.onclick) return html("span", {}, ...parts);
  return html("button", { type: "button", title: "Select these trees", onclick: entry.onclick }, ...parts);
}

function showLegend(picture, entries) {
  LEGENDS.set(picture, entries);
  picture.closest("figure").querySelector(".legend").replaceChildren(...entries.map(legendItem));
}
