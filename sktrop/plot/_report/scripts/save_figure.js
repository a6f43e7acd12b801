// A figure as an SVG file that stands alone: its picture, and below it the legend and the notes.

const SAVED_STYLES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap",
  "font-size", "font-weight", "font-style", "text-anchor",
];
const SAVED_FONT = "Arial, Helvetica, sans-serif";
const LEGEND_ROW = 20;

// The page's style sheet does not travel with the file.
function copyDrawing(drawing) {
  const copy = drawing.cloneNode(true);
  const twins = copy.querySelectorAll("*");
  drawing.querySelectorAll("*").forEach((node, k) => {
    if (node.matches("title, g")) return;
    const style = getComputedStyle(node);
    for (const name of SAVED_STYLES) twins[k].setAttribute(name, style.getPropertyValue(name));
  });
  for (const node of copy.querySelectorAll(".screen-only, title")) node.remove();
  return copy;
}

// Points that the screen has in WebGL are vectors in the file.
async function copyPlot(plot) {
  const data = plot.data.map((trace) => ({ ...trace, type: "scatter" }));
  const shapes = (plot.layout.shapes ?? []).filter((shape) => shape.name !== "screen-only");
  const size = { width: plot.clientWidth, height: plot.clientHeight };
  const url = await Plotly.toImage({ data, layout: { ...plot.layout, shapes } }, { format: "svg", ...size });
  const text = decodeURIComponent(url.slice(url.indexOf(",") + 1));
  return new DOMParser().parseFromString(asXml(text), "image/svg+xml").documentElement;
}

// XML has no way to write control characters.
const asXml = (text) => text.replace(/[\0-\x08\v\f\x0e-\x1f]/g, "\ufffd");

function savedEntry(entry) {
  const label = (x, text) => svg("text", { x, y: 4 }, text);
  if ("low" in entry) {
    const before = `${entry.name}:  ${entry.low}`;
    const [start, step] = [textWidth(before, 12) + 6, SCALE_WIDTH / VIRIDIS.length];
    const stops = VIRIDIS.map((colour, k) => svg("stop", { offset: k / (VIRIDIS.length - 1), "stop-color": colour }));
    const ramp = svg("rect", { x: start, y: -5, width: SCALE_WIDTH, height: 10, fill: "url(#ramp)" });
    const parts = [label(0, before), svg("linearGradient", { id: "ramp" }, ...stops), ramp];
    return [start + SCALE_WIDTH + step + textWidth(entry.high, 12), ...parts, label(start + SCALE_WIDTH + 6, entry.high)];
  }
  const text = entry.count === undefined ? entry.name : `${entry.name} (${thousands(entry.count)})`;
  if (!entry.color) return [10 + textWidth(text, 12), label(0, text)];
  return [32 + textWidth(text, 12), svg("g", { transform: "translate(7 0)" }, glyph(entry)), label(18, text)];
}

function savedLegend(entries, top, room) {
  const group = svg("g", { "font-size": 12, fill: INK });
  let [x, y, right] = [8, top + LEGEND_ROW / 2, room];
  for (const [width, ...parts] of entries.map(savedEntry)) {
    if (x > 8 && x + width > room) [x, y] = [8, y + LEGEND_ROW];
    group.append(svg("g", { transform: `translate(${x} ${y})` }, ...parts));
    x += width;
    right = Math.max(right, x);
  }
  return { group, width: right, height: entries.length ? y + LEGEND_ROW : top };
}

async function saveFigure(picture, name) {
  const copy = picture.data ? await copyPlot(picture) : copyDrawing(picture.querySelector("svg"));
  const [room, top] = ["width", "height"].map((side) => Number(copy.getAttribute(side)));
  const notes = [...picture.closest("figure").querySelectorAll(".saved-note")].map((note) => ({ name: note.textContent }));
  const entries = [...(LEGENDS.get(picture) ?? []), ...notes.filter((note) => note.name)];
  const { group, width, height } = savedLegend(entries, top, room);
  const frame = { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": SAVED_FONT };
  const paper = svg("rect", { width, height, fill: "white" });
  const file = svg("svg", frame, paper, svg("g", {}, ...copy.childNodes), group);
  download([asXml(new XMLSerializer().serializeToString(file))], `${name}.svg`);
}

function setUpSaving() {
  for (const button of document.querySelectorAll("[data-saves]")) {
    button.addEventListener("click", () => saveFigure(byId(button.dataset.saves), button.dataset.name));
  }
}
