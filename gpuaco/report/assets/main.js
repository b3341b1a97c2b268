// The tables, and the one selection that every view follows.

const routeMap = new RouteMap(pick);
const heading = (name, text) => html("th", text ? { class: "text" } : {}, name);
const figureCells = (names, cells) => cells.map((cell, k) => html("td", ["Late", "Overtime"].includes(names[k]) ? { class: "bad" } : {}, cell));
const detailHeadings = () => plan.detailColumns.map((name) => heading(name, true));
const detailCells = (place) => plan.detailColumns.map((_, k) => html("td", { class: "detail" }, html("div", {}, plan.places[place].details?.[k] ?? "")));

function pick(route, place = null) {
  document.body.classList.toggle("picking", route !== null);
  byId("show-all").hidden = route === null;
  for (const node of document.querySelectorAll(".picked")) node.classList.remove("picked");
  drawStops(route);
  drawCosts(route);
  for (const node of document.querySelectorAll(`[data-route="${route}"], tr[data-place="${place}"]`)) {
    node.classList.add("picked");
    if (node.tagName === "TR") reveal(node);
  }
  routeMap.highlight(route, place);
}

function toggle(route) {
  pick(route === routeMap.picked ? null : route);
}

function pickPlace(place) {
  pick(served.get(place)?.route ?? null, place);
}

// Scrolls the row's own box, never the page.
function reveal(row) {
  const box = row.closest(".scroll"), head = 32;
  const inView = row.offsetTop >= box.scrollTop + head && row.offsetTop + row.offsetHeight <= box.scrollTop + box.clientHeight;
  if (!inView) box.scrollTop = row.offsetTop - box.clientHeight / 2;
}

function drawHeader() {
  byId("status").textContent = plan.status;
  byId("status").classList.toggle("partial", plan.partial);
  byId("map-note").textContent = `${plan.mapNote} ${plan.streetsCredit}`;
  const pair = ([name, value]) => [html("dt", {}, name), html("dd", {}, value)];
  replace(byId("figures"), plan.figures.map((figure) => html("div", {}, pair(figure))));
  replace(byId("facts"), plan.facts.map(pair));
}

function drawRoutes() {
  const rows = plan.routes.map((route, index) => {
    const name = html("td", { class: "text" }, html("i", { class: "swatch" }), index + 1);
    const cells = [name, textCell(route.vehicle), ...figureCells(plan.routeColumns, route.cells)];
    return actionRow({ "data-route": index, ...tint(route) }, cells, () => toggle(index));
  });
  fillTable("routes", [heading("Route", true), heading("Vehicle", true), ...plan.routeColumns.map((name) => heading(name))], rows);
}

function drawStops(index) {
  byId("stops-card").hidden = index === null;
  if (index === null) return;
  const route = plan.routes[index];
  const shipping = route.visits.some((visit) => shipmentOf(visit.place));
  const rows = withBreaks(route).map((visit) => {
    const shipment = shipping ? [html("td", {}, visit.pause ? "" : shipmentOf(visit.place))] : [];
    if (visit.pause) {
      const cells = [html("td", {}, "break"), textCell(visit.pause.id), ...plan.detailColumns.map(() => html("td")), ...shipment];
      return html("tr", {}, cells, figureCells(plan.stopColumns, visit.cells), track([breakMark(visit.pause, 14)]));
    }
    const cells = [html("td", {}, visit.order || visit.kind), textCell(plan.places[visit.place].id)];
    cells.push(...detailCells(visit.place), ...shipment, ...figureCells(plan.stopColumns, visit.cells), visitTrack(visit));
    return actionRow({ "data-place": visit.place, ...tint(route) }, cells, () => pick(index, visit.place));
  });
  byId("stops-title").textContent = `Route ${index + 1}: ${route.vehicle}`;
  fillTable("stops", [heading("Stop"), heading("Id", true), ...detailHeadings(), ...(shipping ? [heading("Shipment")] : []), ...plan.stopColumns.map((name) => heading(name)), timeAxis()], rows);
}

function drawUnserved() {
  const rows = plan.unserved.map(({ place, reason }) => {
    const cells = [textCell(plan.places[place].id), ...detailCells(place), html("td", { class: "prose" }, reason)];
    return actionRow({ "data-place": place }, cells, () => pickPlace(place));
  });
  byId("unserved-card").hidden = !rows.length;
  fillTable("unserved", [heading("Id", true), ...detailHeadings(), heading("Reason", true)], rows);
}

function find(event) {
  event.preventDefault();
  const wanted = byId("find").querySelector("input").value.trim().toLowerCase();
  const ids = plan.places.map((place) => place.id.toLowerCase());
  let place = ids.includes(wanted) ? ids.lastIndexOf(wanted) : ids.findIndex((id) => id.includes(wanted));
  if (place < 0) place = plan.places.findIndex(({ details }) => details?.some((text) => text.toLowerCase().includes(wanted)));
  byId("find").querySelector("output").textContent = place < 0 ? "Not found" : "";
  if (wanted && place >= 0) pickPlace(place);
  else pick(null);
}

drawHeader();
drawRoutes();
drawUnserved();
drawTimeline(toggle);
drawCosts(null);
drawConvergence();
byId("find").addEventListener("submit", find);
byId("find").addEventListener("input", find);
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", drawSheets);
matchMedia("print").addEventListener("change", drawSheets);
if (matchMedia("print").matches) drawSheets();
byId("show-all").addEventListener("click", () => pick(null));
document.addEventListener("keydown", (event) => event.key === "Escape" && pick(null));
