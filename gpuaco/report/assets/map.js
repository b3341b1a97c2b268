// The map. Routes are drawn once and moved by a transform; markers are redrawn in pixels so they keep their size.

class RouteMap {
  static REACH = 10; // pixels within which the pointer touches a place or a road
  static LABEL_ROOM = 5000; // square pixels for each place in view before ids are shown

  constructor(onPick) {
    this.node = byId("map");
    this.world = svg("g", {}, plan.routes.map((route, index) => this.drawRoute(route, index)));
    this.markers = svg("g");
    this.baseMap = new BaseMap(this);
    this.node.append(this.baseMap.node, this.world, this.markers);
    this.picked = this.found = null;
    this.fit();
    this.listen(onPick);
  }

  drawRoute(route, index) {
    const at = (visit) => `${plan.places[visit.place].x} ${plan.places[visit.place].y}`;
    let line = "", legs = "", dots = "";
    route.visits.forEach((visit, k) => {
      if (visit.order && !plan.places[visit.place].pickup) dots += `M${at(visit)}h.001`;
      if (k === 0) return;
      const road = pathOf(legLines(route)[k - 1]);
      if (visit.order && route.visits[k - 1].order) line += road;
      else legs += road;
    });
    const paths = Object.entries({ legs, line, dots }).map(([name, d]) => svg("path", { class: name, d }));
    return svg("g", { class: "route", "data-route": index, ...tint(route) }, paths);
  }

  get size() {
    return this.node.getBoundingClientRect();
  }

  pixel(place) {
    return [place.x * this.scale + this.x, place.y * this.scale + this.y];
  }

  frame(places) {
    const { width, height } = this.size;
    const [[left, right], [top, bottom]] = extents(places);
    const scale = Math.min((width - 100) / Math.max(right - left, 10), (height - 48) / Math.max(bottom - top, 10));
    return { scale, x: (width - (left + right) * scale) / 2, y: (height - (top + bottom) * scale) / 2 };
  }

  fit() {
    const whole = this.frame(plan.places.concat(plan.routes.flatMap((route) => legLines(route).flat())));
    const route = plan.routes[this.picked];
    this.wholeScale = whole.scale;
    Object.assign(this, route ? this.frame(legLines(route).flat()) : whole);
    this.draw();
  }

  zoom(factor, [x, y] = [this.size.width / 2, this.size.height / 2]) {
    const scale = Math.min(Math.max(this.scale * factor, this.wholeScale / 2), this.wholeScale * 2000);
    this.x = x - ((x - this.x) * scale) / this.scale;
    this.y = y - ((y - this.y) * scale) / this.scale;
    this.scale = scale;
    this.draw();
  }

  highlight(route, place = null) {
    this.picked = route;
    this.found = place;
    if (route !== null) this.world.append(this.world.querySelector(`[data-route="${route}"]`));
    if (place !== null && !this.inView().has(place)) this.fit();
    this.draw();
  }

  inView() {
    const { width, height } = this.size;
    const shown = new Map();
    plan.places.forEach((place, index) => {
      const [x, y] = this.pixel(place);
      if (x >= 0 && x <= width && y >= 0 && y <= height) shown.set(index, [x, y]);
    });
    return shown;
  }

  draw() {
    const shown = this.inView();
    const dot = Math.min(Math.max(70 / Math.sqrt(shown.size + 1), 2), 8);
    this.node.style.setProperty("--dot", dot);
    this.node.style.setProperty("--line", Math.max(dot / 4, 1));
    this.node.style.setProperty("--legs", Math.min(Math.max(8 / plan.routes.length, 0.06), 0.7));
    this.world.setAttribute("transform", `translate(${this.x} ${this.y}) scale(${this.scale})`);
    this.baseMap.draw();
    const labelled = shown.size * RouteMap.LABEL_ROOM <= this.size.width * this.size.height;
    const markers = this.shipmentLine();
    for (const [place, [x, y]] of [...shown].reverse()) {
      const parts = this.marker(place, labelled, dot);
      if (parts.length) markers.push(svg("g", { transform: `translate(${x} ${y})` }, parts));
    }
    replace(this.markers, markers);
  }

  // From the place that was found to the other end of its shipment.
  shipmentLine() {
    const partner = plan.places[this.found]?.partner;
    if (partner === undefined) return [];
    const [[x1, y1], [x2, y2]] = [this.found, partner].map((place) => this.pixel(plan.places[place]));
    return [svg("line", { class: "shipment", x1, y1, x2, y2 })];
  }

  marker(place, labelled, dot) {
    const parts = [];
    const stop = served.get(place);
    const onPicked = stop?.route === this.picked;
    const depot = place < plan.depots, pickup = plan.places[place].pickup ? " pickup" : "";
    if (depot) parts.push(svg("rect", { class: "depot", x: -7, y: -7, width: 14, height: 14, rx: 2 }));
    else if (reasons.has(place)) parts.push(svg("path", { class: "missed", d: "M-4 -4L4 4M-4 4L4 -4" }));
    else if (!stop) parts.push(svg("circle", { class: "passed", r: dot / 2 }));
    else if (onPicked) {
      parts.push(svg("circle", { class: `badge${pickup}`, r: 8, ...tint(plan.routes[stop.route]) }));
      parts.push(svg("text", { class: `order${pickup}`, y: 3.5 }, stop.visit.order));
    } else if (pickup) {
      const size = 0.8 * dot;
      parts.push(svg("path", { class: "pickup", d: `M0 ${-size}L${size} ${0.7 * size}H${-size}z`, ...tint(plan.routes[stop.route]) }));
    }
    if (place === this.found) parts.push(svg("circle", { class: "found", r: 13 }));
    if (place === this.found || (labelled && (this.picked === null || onPicked || !stop))) {
      const id = plan.places[place].id;
      const x = place === this.found ? 16 : depot || onPicked ? 11 : 7;
      parts.push(svg("text", { class: "label", x, y: 4 }, id.length > 24 ? `${id.slice(0, 23)}…` : id));
    }
    return parts;
  }

  placeAt([x, y]) {
    let nearest = null, least = RouteMap.REACH;
    plan.places.forEach((place, index) => {
      const [px, py] = this.pixel(place);
      const gap = Math.hypot(px - x, py - y);
      if (gap < least) [nearest, least] = [index, gap];
    });
    return nearest;
  }

  routeAt([x, y]) {
    let nearest = null, least = RouteMap.REACH;
    plan.routes.forEach((route, index) => {
      const points = legLines(route).flat().map((point) => this.pixel(point));
      for (let k = 1; k < points.length; k++) {
        const [ax, ay] = points[k - 1], dx = points[k][0] - ax, dy = points[k][1] - ay;
        const along = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0), 1);
        const gap = Math.hypot(ax + along * dx - x, ay + along * dy - y);
        if (gap < least) [nearest, least] = [index, gap];
      }
    });
    return nearest;
  }

  listen(onPick) {
    const point = (event) => [event.clientX - this.size.left, event.clientY - this.size.top];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    const pointers = new Map();
    let dragged = 0;
    this.node.addEventListener("pointerdown", (event) => {
      if (!pointers.size) dragged = 0;
      pointers.set(event.pointerId, point(event));
      this.node.setPointerCapture(event.pointerId);
    });
    this.node.addEventListener("pointermove", (event) => {
      const now = point(event), before = pointers.get(event.pointerId);
      const place = before ? null : this.placeAt(now);
      this.node.classList.toggle("over", place !== null);
      showTip(event, place === null ? "" : describe(place));
      if (!before) return;
      pointers.set(event.pointerId, now);
      dragged += apart(now, before);
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      if (other) return this.zoom(apart(now, other) / (apart(before, other) || 1), other);
      this.x += now[0] - before[0];
      this.y += now[1] - before[1];
      this.draw();
    });
    for (const name of ["pointerup", "pointercancel"]) {
      this.node.addEventListener(name, (event) => pointers.delete(event.pointerId));
    }
    this.node.addEventListener("pointerleave", (event) => showTip(event, ""));
    this.node.addEventListener("click", (event) => {
      if (dragged > 4) return;
      const place = this.placeAt(point(event));
      onPick(place === null ? this.routeAt(point(event)) : (served.get(place)?.route ?? null), place);
    });
    const wheel = (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), point(event));
    };
    this.node.addEventListener("wheel", wheel, { passive: false });
    byId("zoom-in").addEventListener("click", () => this.zoom(1.6));
    byId("zoom-out").addEventListener("click", () => this.zoom(1 / 1.6));
    byId("zoom-fit").addEventListener("click", () => this.fit());
    let width = this.size.width;
    new ResizeObserver(() => width !== (width = this.size.width) && this.fit()).observe(this.node);
  }
}
