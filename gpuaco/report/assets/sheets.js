// What the report prints: a sheet for each vehicle's driver, and one for the customers left out.

const SHEET = { width: 703, height: 950 }; // pixels: 186 by 251 mm
const FONT_SIZES = [10, 9, 8, 7, 6]; // points. A route too long for the smallest runs on to another page.
const DETAIL_COLUMNS = 4; // more details than this share one column
const KINDS = { start: "Start", load: "Load", end: "End" };

function detailColumns(places) {
  const text = (place, k) => plan.places[place].details?.[k] ?? "";
  const used = plan.detailColumns.map((_, k) => k).filter((k) => places.some((place) => text(place, k)));
  if (used.length <= DETAIL_COLUMNS) return used.map((k) => [plan.detailColumns[k], (place) => [text(place, k)]]);
  const labelled = (place) =>
    used
      .filter((k) => text(place, k))
      .flatMap((k, n) => [html("span", { class: "label" }, `${n ? " · " : ""}${plan.detailColumns[k]}: `), text(place, k)]);
  return [["Details", labelled]];
}

// Each column is a heading, a class, and a function from a row to its content. Empty columns are left out.
function sheetTable(rows, columns) {
  const used = columns.filter(([, , content]) => rows.some((row) => [content(row)].flat().some(Boolean)));
  const cells = (row) => used.map(([, kind, content]) => html("td", { class: kind }, content(row) || ""));
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, used.map(([name, kind]) => html("th", { class: kind }, name)))),
    html("tbody", {}, rows.map((row) => html("tr", {}, cells(row)))),
  );
}

function placeColumns(rows) {
  const details = detailColumns(rows.map((row) => row.place));
  return [
    ["Id", "words who", (row) => plan.places[row.place].id],
    ...details.map(([name, content]) => [name, "words", (row) => content(row.place)]),
    ["Position", "", (row) => plan.places[row.place].position],
  ];
}

function routeSheet(route, index) {
  const stop = (name) => (visit) => visit.cells[plan.stopColumns.indexOf(name)];
  const total = (name) => route.cells[plan.routeColumns.indexOf(name)];
  // The date and offset that the route leaves with are said once, above the table.
  const [, day, offset] = total("Leaves").match(/^(\d{4}-\d\d-\d\dT)[\d:]+(.*)$/) ?? [];
  const short = (text) => (text && day ? text.replaceAll(day, "").replaceAll(offset, "").replace(/(\d)T/g, "$1 ") : text);
  const time = (visit) => stop("Starts")(visit) || stop("Arrives")(visit) || stop("Leaves")(visit);
  const totals = [
    document.title,
    `${total("Stops")} ${total("Stops") === "1" ? "stop" : "stops"}`,
    `${total("Leaves").replace("T", " ")} to ${short(total("Ends"))}`,
    `distance ${total("Distance")}${plan.unit}`,
    total("Load") && `load ${total("Load")}`,
  ];
  const table = sheetTable(route.visits, [
    ["Stop", "", (visit) => String(visit.order ?? KINDS[visit.kind])],
    ["Time", "who", (visit) => short(time(visit))],
    ["Window", "", (visit) => visit.order && short(stop("Preferred")(visit) || stop("Window")(visit))],
    ...placeColumns(route.visits),
    ["Deliver", "", (visit) => visit.delivers],
    ["Done", "", (visit) => visit.order && html("div", { class: "tick" })],
  ]);
  const title = html("h2", {}, `Route ${index + 1} of ${plan.routes.length}: ${route.vehicle}`);
  return html("section", { class: "sheet" }, title, html("p", {}, totals.filter(Boolean).join(" · ")), table);
}

function unservedSheet() {
  const table = sheetTable(plan.unserved, [...placeColumns(plan.unserved), ["Reason", "words", (row) => row.reason]]);
  return html("section", { class: "sheet" }, html("h2", {}, "Unserved customers"), html("p", {}, document.title), table);
}

function sketch(route, height) {
  const lines = legLines(route), margin = 14;
  const [[left, right], [top, bottom]] = extents(lines.flat());
  const scale = Math.min((SHEET.width - 2 * margin) / (right - left || 1), (height - 2 * margin) / (bottom - top || 1));
  const fitted = ({ x, y }) => ({
    x: SHEET.width / 2 + (x - (left + right) / 2) * scale,
    y: height / 2 + (y - (top + bottom) / 2) * scale,
  });
  const marks = [...route.visits].reverse().flatMap((visit) => {
    const { x, y } = fitted(plan.places[visit.place]);
    if (!visit.order) return [svg("rect", { x: x - 5, y: y - 5, width: 10, height: 10 })];
    return [svg("circle", { cx: x, cy: y, r: 7 }), svg("text", { x, y: y + 3 }, visit.order)];
  });
  const path = svg("path", { d: lines.map((line) => pathOf(line.map(fitted))).join("") });
  const credit = svg("text", { class: "credit", x: SHEET.width, y: height - 2 }, plan.streetsCredit);
  return svg("svg", { viewBox: `0 0 ${SHEET.width} ${height}`, height }, path, marks, credit);
}

// Makes the type smaller until each sheet fits its page. All are measured together, since a layout is slow.
function fitSheets(sheets) {
  const tooWide = (sheet) => sheet.scrollWidth > SHEET.width + 1;
  let over = sheets;
  for (const size of FONT_SIZES) {
    for (const sheet of over) sheet.style.cssText = `font-size: ${size}pt; --gap: ${size > 8 ? 0.45 : 0.15}em`;
    over = over.filter((sheet) => sheet.offsetHeight > SHEET.height || tooWide(sheet));
  }
  for (const sheet of over.filter(tooWide)) sheet.classList.add("crowded");
}

function drawSheets() {
  const box = byId("sheets");
  if (box.childElementCount) return;
  const sheets = plan.routes.map(routeSheet);
  if (plan.unserved.length || !sheets.length) sheets.push(unservedSheet());
  replace(box, sheets);
  box.classList.add("measuring");
  fitSheets(sheets);
  const spare = sheets.map((sheet) => SHEET.height - sheet.offsetHeight - 20);
  box.classList.remove("measuring");
  if (plan.schematic) return;
  plan.routes.forEach((route, k) => spare[k] > 180 && sheets[k].append(sketch(route, Math.min(spare[k], 480))));
}
