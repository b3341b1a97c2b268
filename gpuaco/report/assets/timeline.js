// Vehicles against the clock. Times arrive as percentages of the time axis, so the tracks need no redrawing.

function span(kind, [from, to], y, height, place) {
  const box = { class: kind, x: `${from}%`, width: `${Math.max(to - from, 0.02)}%`, y, height };
  return svg("rect", place === undefined ? box : { ...box, "data-place": place });
}

function track(marks) {
  const grid = plan.ticks.map(([at]) => svg("line", { class: "grid", x1: `${at}%`, x2: `${at}%`, y2: "100%" }));
  return html("td", { class: "track" }, svg("svg", {}, grid, marks));
}

function timeAxis() {
  const labels = plan.ticks.map(([at, label]) => svg("text", { x: `${at}%`, y: 17 }, label));
  return html("th", { class: "track" }, svg("svg", {}, labels));
}

function visitMarks(visit, middle) {
  const bands = { wait: [-3, 6], service: [-6, 12], early: [-10, 3], late: [-10, 3] };
  return Object.entries(bands)
    .filter(([kind]) => visit.spans[kind])
    .map(([kind, [offset, height]]) => span(kind, visit.spans[kind], middle + offset, height, visit.place));
}

function windowMarks(visit, y, height) {
  return ["window", "preferred"]
    .filter((kind) => visit.spans[kind])
    .map((kind) => span(kind, visit.spans[kind], y, height, visit.place));
}

function routeTrack(route) {
  // Neighbouring windows overlap, so they take turns in three lanes under the vehicle.
  const windows = route.visits.flatMap((visit) => (visit.order ? windowMarks(visit, 19 + 3 * ((visit.order - 1) % 3), 2) : []));
  return track([...windows, span("drive", route.span, 10, 2), ...route.visits.flatMap((visit) => visitMarks(visit, 11))]);
}

function visitTrack(visit) {
  const drive = visit.spans.drive ? [span("drive", visit.spans.drive, 13, 2)] : [];
  return track([...windowMarks(visit, 5, 18), ...drive, ...visitMarks(visit, 14)]);
}

function drawTimeline(onToggle) {
  const rows = plan.routes.map((route, index) => {
    const name = html("td", { class: "text" }, html("span", {}, html("i", { class: "swatch" }), `Route ${index + 1}`));
    return actionRow({ "data-route": index, ...tint(route) }, [name, routeTrack(route)], () => {
      // The stop list opens above the timeline, which must not jump from under the pointer.
      const top = () => byId("timeline-card").getBoundingClientRect().top;
      const before = top();
      onToggle(index);
      scrollBy(0, top() - before);
    });
  });
  fillTable("timeline", [html("th"), timeAxis()], rows);
  byId("timeline-card").hidden = !rows.length;
  byId("timeline").addEventListener("pointermove", (event) => {
    const place = event.target.dataset.place;
    showTip(event, place === undefined ? "" : describe(Number(place)));
  });
  byId("timeline").addEventListener("pointerleave", (event) => showTip(event, ""));
}
