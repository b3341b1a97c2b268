// What the report prints: a sheet for each vehicle's driver, and one for the customers left out.

const SHEET = { width: 703, height: 950 }; // pixels: 186 by 251 mm
const FONT_SIZES = [10, 9, 8, 7, 6]; // points
const RUNNING_ON = 8; // the size for a route that even the smallest does not fit on one page
const KINDS = { start: "Start", load: "Load", reload: "Reload", break: "Break", end: "End" };

// A place's id and details run on in one wide cell, which takes far fewer lines than a narrow column for each.
function placeColumns(rows) {
  const text = (row, k) => plan.places[row.place]?.details?.[k] ?? "";
  const used = plan.detailColumns.map((_, k) => k).filter((k) => rows.some((row) => text(row, k)));
  // An address explains itself, and "3" does not.
  const labelled = new Set(used.filter((k) => used.length > 4 || rows.every((row) => text(row, k).length < 6)));
  const detail = (row, k) => [
    " · ",
    labelled.has(k) ? html("span", { class: "label" }, `${plan.detailColumns[k]}: `) : "",
    html("span", { class: text(row, k).length < 20 ? "whole" : "" }, text(row, k)),
  ];
  const content = (row) => row.pause ? `${row.pause.id}, ${row.pause.lasts}` : [html("b", {}, plan.places[row.place].id), ...used.filter((k) => text(row, k)).flatMap((k) => detail(row, k))];
  const heading = ["Id", ...used.filter((k) => !labelled.has(k)).map((k) => plan.detailColumns[k])].join(" · ");
  return [[heading, "words", content], ["Position", "", (row) => plan.places[row.place]?.position]];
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

function routeSheet(route, index) {
  const stop = (name) => (visit) => visit.cells[plan.stopColumns.indexOf(name)];
  const total = (name) => route.cells[plan.routeColumns.indexOf(name)];
  // The date and offset that the route leaves with are said once, above the table.
  const [, day, offset] = total("Leaves").match(/^(\d{4}-\d\d-\d\dT)[\d:]+(.*)$/) ?? [];
  const short = (text) => (text && day ? text.replaceAll(day, "").replaceAll(offset, "").replace(/(\d)T/g, "$1 ") : text);
  const time = (visit) => stop("Starts")(visit) || stop("Arrives")(visit) || stop("Leaves")(visit);
  const windows = (text) => text?.includes(", ") ? text.split(", ").map((each) => html("div", {}, each)) : text;
  const moves = plan.stopColumns.includes("Picks up");
  const totals = [
    document.title,
    `${total("Stops")} ${total("Stops") === "1" ? "stop" : "stops"}`,
    `${total("Leaves").replace("T", " ")} to ${short(total("Ends"))}`,
    `distance ${total("Distance")}${plan.unit}`,
    total("Load") && `load ${total("Load")}`,
    total("Overtime") && `overtime ${total("Overtime")}`,
  ];
  const table = sheetTable(withBreaks(route), [
    ["Stop", "", (visit) => String(visit.order ?? KINDS[visit.kind])],
    ["Time", "who", (visit) => short(time(visit))],
    ["Window", "", (visit) => (visit.order || visit.pause) && windows(short(stop("Preferred")(visit) || stop("Window")(visit)))],
    ...placeColumns(route.visits),
    ["Deliver", "", (visit) => visit.delivers],
    ["Pick up", "who", stop("Picks up")],
    ["Shipment", "", (visit) => !visit.pause && shipmentOf(visit.place)],
    ["On board", "", (visit) => moves && stop("On board")(visit)],
    ["Done", "", (visit) => visit.order && html("div", { class: "tick" })],
  ]);
  const title = html("h2", {}, `Route ${index + 1} of ${plan.routes.length}: ${route.vehicle}`);
  const news = route.news ? [html("p", { class: "who" }, route.news)] : [];
  return html("section", { class: "sheet" }, title, html("p", {}, totals.filter(Boolean).join(" · ")), news, table);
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
    const kind = { class: plan.places[visit.place].pickup ? "pickup" : "" };
    return [svg("circle", { cx: x, cy: y, r: 7, ...kind }), svg("text", { x, y: y + 3, ...kind }, visit.order)];
  });
  const path = svg("path", { d: lines.map((line) => pathOf(line.map(fitted))).join("") });
  const credit = svg("text", { class: "credit", x: SHEET.width, y: height - 2 }, plan.streetsCredit);
  return svg("svg", { viewBox: `0 0 ${SHEET.width} ${height}`, height }, path, marks, credit);
}

// Makes the type smaller until each sheet fits its page. All are measured together, since a layout is slow.
function fitSheets(sheets) {
  const setSize = (sheet, size) => (sheet.style.cssText = `font-size: ${size}pt; --gap: ${size > 8 ? 0.45 : 0.15}em`);
  let over = sheets;
  for (const size of FONT_SIZES) {
    for (const sheet of over) setSize(sheet, size);
    over = over.filter((sheet) => sheet.offsetHeight > SHEET.height || sheet.scrollWidth > SHEET.width + 1);
  }
  for (const sheet of over) setSize(sheet, RUNNING_ON);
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
