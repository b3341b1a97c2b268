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
  const bands = { wait: [-3, 6], service: [-6, 12], reload: [-6, 12], early: [-10, 3], late: [-10, 3] };
  return Object.entries(bands)
    .filter(([kind]) => visit.spans[kind])
    .map(([kind, [offset, height]]) => span(kind, visit.spans[kind], middle + offset, height, visit.place));
}

function breakMark(pause, middle) {
  const mark = span("break", pause.span, middle - 6, 12);
  mark.dataset.tip = `${pause.id}\n${pause.cells.Starts} to ${pause.cells.Leaves}`;
  return mark;
}

function windowMarks(visit, y, height) {
  return ["window", "preferred"]
    .filter((kind) => visit.spans[kind])
    .map((kind) => span(kind, visit.spans[kind], y, height, visit.place));
}

function routeTrack(route) {
  // Neighbouring windows overlap, so they take turns in three lanes under the vehicle.
  const windows = route.visits.flatMap((visit) => (visit.order ? windowMarks(visit, 19 + 3 * ((visit.order - 1) % 3), 2) : []));
  const overtime = route.overtime ? [span("overtime", route.overtime, 1, 3)] : [];
  const breaks = route.visits.flatMap((visit) => visit.breaks ?? []).map((pause) => breakMark(pause, 11));
  const visits = route.visits.flatMap((visit) => visitMarks(visit, 11));
  return track([...windows, ...overtime, span("drive", route.span, 10, 2), ...visits, ...breaks]);
}

function visitTrack(visit) {
  const drive = visit.spans.drive ? [span("drive", visit.spans.drive, 13, 2)] : [];
  const others = (visit.otherWindows ?? []).filter(([from, to]) => to > from).map((each) => span("window", each, 5, 18));
  return track([...others, ...windowMarks(visit, 5, 18), ...drive, ...visitMarks(visit, 14)]);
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
  for (const kind of ["reload", "break", "overtime"]) byId(`legend-${kind}`).hidden = !byId("timeline").querySelector(`.${kind}`);
  byId("timeline-card").hidden = !rows.length;
  byId("timeline").addEventListener("pointermove", (event) => {
    const place = event.target.dataset.place;
    showTip(event, place === undefined ? event.target.dataset.tip : describe(Number(place)));
  });
  byId("timeline").addEventListener("pointerleave", (event) => showTip(event, ""));
}
