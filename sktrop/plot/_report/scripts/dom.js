// Building elements. Text goes in as text nodes only, so no name is ever read as markup.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const linkButton = (onclick, ...children) =>
  html("button", { type: "button", class: "link", onclick }, ...children);

const rowHeader = (...children) => html("th", { scope: "row" }, ...children);
const numberCell = (...children) => html("td", { class: "number" }, ...children);
const option = (value, text) => html("option", { value }, text);

const range = (length) => Array.from({ length }, (_, k) => k);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const best = (items, score) => items.reduce((a, b) => (score(b) > score(a) ? b : a));

const counted = (count, one, many = `${one}s`) => `${thousands(count)} ${count === 1 ? one : many}`;
const thousands = (value) => value.toLocaleString("en");
const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

// Only what is so is rounded to 0% or 100%.
function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  return share > 0.99 && share < 1 ? ">99%" : `${Math.round(100 * share)}%`;
}

const shortNumber = (value) =>
  Math.abs(value) >= 1000 ? Math.round(value).toString() : Number(value.toPrecision(3)).toString();

// The parts of the page tell each other "choose" (one tree), "select" (several), "branch" and "group".
const listeners = { choose: [], select: [], branch: [], group: [] };
const on = (event, listener) => listeners[event].push(listener);
const tell = (event, value) => listeners[event].forEach((listener) => listener(value));

function onWidthChange(node, redraw) {
  let width = node.clientWidth;
  new ResizeObserver(() => {
    if (node.clientWidth === width) return;
    width = node.clientWidth;
    if (width) requestAnimationFrame(redraw);
  }).observe(node);
}

function goTo(part, focused = part) {
  byId(part).scrollIntoView();
  byId(focused).focus({ preventScroll: true });
}

// Run the action that a key has, and keep the browser from scrolling for it.
function onKeys(node, actions) {
  node.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}

function showTooltip({ clientX, clientY }, ...children) {
  const tooltip = byId("tooltip");
  tooltip.replaceChildren(...children);
  tooltip.hidden = false;
  const fit = (at, size, room) => `${Math.max(at + 14 + size < room ? at + 14 : at - 14 - size, 0)}px`;
  tooltip.style.left = fit(clientX, tooltip.offsetWidth, innerWidth);
  tooltip.style.top = fit(clientY, tooltip.offsetHeight, innerHeight);
}

const hideTooltip = () => (byId("tooltip").hidden = true);
