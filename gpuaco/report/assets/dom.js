// Small helpers shared by the views. Users' text only ever enters the page as text nodes.

const plan = JSON.parse(document.getElementById("plan").textContent);
const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) node.append(child);
  return node;
}

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);
}

function replace(node, children) {
  node.replaceChildren();
  fill(node, {}, children);
}

const tint = (route) => ({ style: `--colour: ${route.colour}` });
const textCell = (text) => html("td", { class: "text", title: text }, text);

function fillTable(id, headings, rows) {
  replace(byId(id), [html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows)]);
}

function actionRow(attributes, cells, action) {
  const row = html("tr", { tabindex: 0, ...attributes }, cells);
  row.addEventListener("click", action);
  row.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    action();
  });
  return row;
}

function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8))}px`;
}

// For each place, the route and visit that serve it, or the reason why none does.
const served = new Map();
plan.routes.forEach((route, index) => {
  for (const visit of route.visits) if (visit.order) served.set(visit.place, { route: index, visit });
});
const reasons = new Map(plan.unserved.map((entry) => [entry.place, entry.reason]));

// Where the shipment at a place goes to or comes from.
function shipmentOf(place) {
  const { partner, pickup } = plan.places[place];
  if (partner === undefined) return "";
  return `${pickup ? "to" : "from"} ${served.has(partner) ? `stop ${served.get(partner).visit.order}` : plan.places[partner].id}`;
}

// A route's visits with its breaks between them. A break has no place, and only some of the cells.
function withBreaks(route) {
  const row = (pause) => ({ kind: "break", pause, cells: plan.stopColumns.map((name) => pause.cells[name] ?? "") });
  return route.visits.flatMap((visit) => [...(visit.breaks ?? []).map(row), visit]);
}

function describe(place) {
  const lines = [plan.places[place].id];
  if (reasons.has(place)) lines.push(`Unserved: ${reasons.get(place)}`);
  else if (place < plan.depots) lines.push("Depot");
  else if (!served.has(place)) lines.push("Passed over");
  else {
    const { route, visit } = served.get(place);
    lines.push(`Route ${route + 1}, stop ${visit.order}`);
    plan.stopColumns.forEach((name, k) => visit.cells[k] && lines.push(`${name}: ${visit.cells[k]}`));
  }
  if (shipmentOf(place)) lines.push(`Shipment ${shipmentOf(place)}`);
  if (plan.places[place].group) lines.push(`Group: ${plan.places[place].group}`);
  plan.places[place].details?.forEach((text, k) => text && lines.push(`${plan.detailColumns[k]}: ${text}`));
  return lines.join("\n");
}

// The points of each leg of a route: along the streets if they are known, or else its two ends.
function legLines(route) {
  route.lines ??= route.visits.slice(1).map((visit, k) => {
    const flat = route.streets[k];
    if (!flat) return [plan.places[route.visits[k].place], plan.places[visit.place]];
    return Array.from({ length: flat.length / 2 }, (_, n) => ({ x: flat[2 * n], y: flat[2 * n + 1] }));
  });
  return route.lines;
}

const pathOf = (line) => line.map(({ x, y }, k) => `${k ? "L" : "M"}${x} ${y}`).join("");

// [[left, right], [top, bottom]]
function extents(points) {
  return ["x", "y"].map((axis) =>
    points.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [Infinity, -Infinity]),
  );
}
