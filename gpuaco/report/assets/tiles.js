// The base map: square pictures from a tile server. Nothing is requested until the reader presses the button.

class BaseMap {
  static TILE = 256; // pixels
  static DEEPEST = 19; // the last zoom level that most servers have
  static PAUSE = 150; // milliseconds for which the map must rest before tiles are requested

  constructor(map) {
    this.map = map;
    this.node = svg("g");
    this.tiles = new Map();
    this.source = null;
    const form = byId("tile-form");
    for (const name of ["tiles", "credit"]) form.elements[name].value = plan.baseMap[name];
    byId("base-map").hidden = !plan.world;
    if (plan.baseMap.tiles) byId("base-map").title = `Loads pictures from ${plan.baseMap.tiles.split("/")[2]}`;
    byId("base-map").addEventListener("click", () => {
      if (this.source) this.show(null);
      else if (form.hidden && form.elements.tiles.value) this.load(form);
      else form.hidden = !form.hidden;
    });
    form.elements.tiles.addEventListener("input", () => form.elements.tiles.setCustomValidity(""));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.load(form);
    });
  }

  load(form) {
    const tiles = form.elements.tiles.value.trim();
    const valid = /^https?:\/\//.test(tiles) && ["{z}", "{x}", "{y}"].every((part) => tiles.includes(part));
    form.hidden = valid;
    if (valid) return this.show({ tiles, credit: form.elements.credit.value });
    form.elements.tiles.setCustomValidity("Begin with http:// or https://, and include {z}, {x} and {y}.");
    form.reportValidity();
  }

  show(source) {
    this.source = source;
    this.loaded = false;
    this.tiles.clear();
    this.node.replaceChildren();
    byId("base-map").setAttribute("aria-pressed", Boolean(source));
    byId("credit").hidden = !source;
    byId("credit").textContent = source?.credit ?? "";
    this.request();
  }

  // Where the world's square lies on the screen.
  get world() {
    const { x, y, scale } = this.map;
    return { x: x + plan.world.x * scale, y: y + plan.world.y * scale, size: plan.world.size * scale };
  }

  // Tiles are placed in pixels: under the routes' transform, single precision would leave seams.
  draw() {
    if (!this.source) return;
    this.place();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.request(), BaseMap.PAUSE);
  }

  place() {
    const world = this.world;
    for (const { image, zoom, column, row } of this.tiles.values()) {
      const side = world.size / 2 ** zoom;
      const [x, y] = [world.x + column * side, world.y + row * side];
      const edges = { x: Math.round(x), y: Math.round(y) };
      fill(image, { ...edges, width: Math.round(x + side) - edges.x, height: Math.round(y + side) - edges.y }, []);
    }
  }

  request() {
    if (!this.source) return;
    const world = this.world, { width, height } = this.map.size;
    const zoom = Math.min(Math.max(Math.round(Math.log2(world.size / BaseMap.TILE)), 0), BaseMap.DEEPEST);
    const count = 2 ** zoom, side = world.size / count;
    const wanted = new Map();
    for (let row = Math.max(Math.floor(-world.y / side), 0); row < count && world.y + row * side < height; row++) {
      for (let column = Math.floor(-world.x / side); world.x + column * side < width; column++) {
        const name = `${zoom}/${column}/${row}`;
        wanted.set(name, this.tiles.get(name) ?? { image: this.image(zoom, column, row), zoom, column, row });
      }
    }
    for (const [name, { image }] of this.tiles) if (!wanted.has(name)) image.remove();
    this.tiles = wanted;
    this.place();
  }

  image(zoom, column, row) {
    const count = 2 ** zoom, source = this.source;
    const parts = { z: zoom, x: ((column % count) + count) % count, y: row, s: "a", r: "" };
    const href = source.tiles.replace(/\{([zxysr])\}/g, (_, name) => parts[name]);
    const image = svg("image", { href, preserveAspectRatio: "none" });
    image.addEventListener("load", () => {
      if (this.source !== source) return;
      this.loaded = true;
      byId("credit").textContent = source.credit;
    });
    image.addEventListener("error", () => {
      image.remove();
      if (this.loaded || this.source !== source) return;
      byId("credit").textContent = `No map came from ${source.tiles.split("/")[2]}. Check the address and the network.`;
      byId("tile-form").hidden = false;
    });
    this.node.append(image);
    return image;
  }
}
