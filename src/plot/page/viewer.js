// The page: its data, its controls, and which picture is on the screen.
function readArray(id, Type) {
  const text = atob(element(id).textContent), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  element(id).remove();
  return new Type(bytes.buffer);
}

function mixColours(scene) {
  const rgb = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  scene.colour = Uint8Array.from(scene.feature, (feature) => scene.colours[feature] ?? 0);
  scene.fills = scene.palette.map((entry) => rgb(entry.fill));
  scene.inks = scene.palette.map((entry) => rgb(entry.ink));
}

// Per site, a number for the area of its kept point, or -1.
function numberAreas({ pointFids, feature }) {
  const numbers = new Map([[NULL_ID, -1]]), area = new Int32Array(feature.length).fill(-1);
  pointFids.forEach((fid, site) => {
    if (!numbers.has(fid)) numbers.set(fid, numbers.size);
    area[site] = numbers.get(fid);
  });
  return area;
}

function readScene() {
  const scene = JSON.parse(element("scene").textContent);
  for (const name of ["xy", "corners", "circles", "cuts", "outline", "lines", "rivers", "wells"])
    scene[name] = readArray(name, Float64Array);
  for (const name of ["feature", "cell", "row", "pointRow", "rings", "kept"])
    scene[name] = readArray(name, Int32Array);
  scene.pointFids = readArray("pointFids", BigInt64Array);
  scene.area = numberAreas(scene);
  scene.areas &&= new Areas(scene);
  if (!scene.areas) scene.index = new SiteIndex(scene.xy, scene.sphere);
  scene.mesh &&= new Mesh(scene);
  if (scene.mesh) scene.mesh.recolour();
  else mixColours(scene);
  return scene;
}

// While the view moves, the last finished frame is shown stretched, over one of the whole layer.
// The next is painted in slices short enough to leave the page responsive.
class Viewer {
  static SLICE_MS = 6;
  static REST_MS = 90;
  static SLIP = { mouse: 3, other: 10 }; // pixels that a click or a tap may move by

  constructor(scene) {
    this.scene = scene;
    this.canvas = element("map");
    this.pointers = new Map();
    this.card = new Card(scene);
    this.pointer = null; // where the footer reads the coordinates
    this.aims = false; // the keyboard reads the middle of the view
    this.press = null; // the start of what is still a click or a tap
    this.slices = new MessageChannel();
    this.slices.port1.onmessage = () => this.paintSlice();
    this.measure();
    this.view = this.wholeView();
    this.listen();
    this.repaint(0);
  }

  measure() {
    this.ratio = Math.min(devicePixelRatio, 2);
    this.canvas.width = Math.max(1, Math.round(innerWidth * this.ratio));
    this.canvas.height = Math.max(1, Math.round(innerHeight * this.ratio));
  }

  wholeView() {
    const { extent: [x0, y0, x1, y1], stretch } = this.scene, { width, height } = this.canvas;
    const panel = isNarrow() ? 0 : 256 * this.ratio;
    const scale = Math.min((width - panel) / ((x1 - x0) * stretch), height / (y1 - y0));
    const x = (x0 + x1) / 2 - panel / 2 / (scale * stretch);
    return new View(x, (y0 + y1) / 2, scale, stretch, width, height);
  }

  repaint(delay) {
    clearTimeout(this.timer);
    this.job = null;
    this.canvas.setAttribute("aria-busy", "true");
    this.timer = setTimeout(() => {
      const inputs = [...element("layers").elements];
      const layers = Object.fromEntries(inputs.map((input) => [input.name, input.checked]));
      const frame = new Frame(this.scene, this.view, layers, this.ratio);
      this.job = { frame, steps: frame.paint() };
      this.slices.port2.postMessage(null);
    }, delay);
  }

  restyle() {
    this.backdrop = null;
    this.repaint(0);
  }

  paintSlice() {
    const end = performance.now() + Viewer.SLICE_MS;
    while (this.job && performance.now() < end)
      if (this.job.steps.next().done) this.finish(this.job.frame);
    if (this.job) this.slices.port2.postMessage(null);
  }

  finish(frame) {
    this.job = null;
    this.frame = frame;
    if (!this.backdrop || frame.view.scale <= this.wholeView().scale) this.backdrop = frame;
    element("in-view").textContent = `${frame.inView.toLocaleString("en")} ${this.scene.areas ? "areas" : this.scene.mesh ? "cells" : "sites"} in view`;
    element("legend").hidden = !frame.layers.heat;
    element("peak").textContent =
      `${Math.round(frame.peak).toLocaleString("en")} sites in ${HEAT_SQUARE} × ${HEAT_SQUARE} px`;
    this.show();
    this.canvas.setAttribute("aria-busy", "false");
  }

  show() {
    const { view } = this, context = this.canvas.getContext("2d", { alpha: false });
    context.fillStyle = "#fff";
    context.fillRect(0, 0, view.width, view.height);
    for (const frame of new Set([this.backdrop, this.frame])) {
      const zoom = frame ? view.scale / frame.view.scale : Infinity;
      if (zoom > 1000) continue;
      const box = [view.column(frame.view.x(0)), view.row(frame.view.y(0)),
                   frame.view.width * zoom, frame.view.height * zoom];
      context.fillRect(...box);
      context.drawImage(frame.canvas, ...box);
      const lit = frame.view === view && frame.spotlight(this.card.site);
      if (lit) context.drawImage(lit, ...box);
    }
    context.strokeStyle = this.scene.edgeColour;
    context.lineWidth = 2 * this.ratio;
    context.beginPath();
    if (this.scene.areas && this.card.site >= 0) {
      this.scene.areas.trace(context, view, this.card.site);
    } else if (this.card.site >= 0) {
      const [x, y] = this.scene.xy.subarray(2 * this.card.site);
      context.arc(view.column(x), view.row(y), 6 * this.ratio, 0, 2 * Math.PI);
    }
    for (const [across, down] of this.aims ? [[1, 0], [0, 1], [-1, 0], [0, -1]] : []) {
      const at = (far) => [view.width / 2 + across * far * this.ratio, view.height / 2 + down * far * this.ratio];
      context.moveTo(...at(4));
      context.lineTo(...at(16));
    }
    context.stroke();
  }

  showSoon() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      this.show();
    });
  }

  setView(view) {
    this.view = view;
    this.point(this.aims ? this.middle() : this.pointer, this.aims);
    this.repaint(Viewer.REST_MS);
  }

  middle() {
    return { clientX: this.view.width / 2 / this.ratio, clientY: this.view.height / 2 / this.ratio, gap: 64 };
  }

  aim() {
    this.aims = true;
    this.point(this.middle(), true);
  }

  // `scale` is in the screen's pixels. The card is that site's, however narrow its cell.
  goTo(site, scale) {
    const [centreX, centreY] = this.scene.xy.subarray(2 * site);
    if (isNarrow()) element("panel").open = false;
    this.aims = false;
    this.setView(this.view.with({ centreX, centreY, scale: this.bounded(scale * this.ratio) }));
    this.card.show(site, this.middle(), true);
  }

  pan(columns, rows) {
    const { view } = this;
    this.setView(view.with({ centreX: view.x(view.width / 2 - columns),
                             centreY: view.y(view.height / 2 - rows) }));
  }

  // Stops where a pixel would span only a few steps of a double.
  bounded(scale) {
    const largest = 1e14 / Math.max(...this.scene.extent.map(Math.abs));
    return Math.min(Math.max(scale, this.wholeView().scale / 8), largest);
  }

  zoom(factor, column = this.view.width / 2, row = this.view.height / 2) {
    const { view } = this, scale = this.bounded(view.scale * factor), kept = view.scale / scale;
    this.setView(view.with({ scale,
                             centreX: view.x(column + (view.width / 2 - column) * kept),
                             centreY: view.y(row + (view.height / 2 - row) * kept) }));
  }

  // Shows what is at a pointer, which may be null. A pinned card gives way only to another.
  point(pointer, pin) {
    const { scene, view, card } = this;
    this.pointer = pointer;
    const x = view.x(pointer?.clientX * this.ratio), y = view.y(pointer?.clientY * this.ratio);
    const isOnMap = pointer && (!scene.sphere || (Math.abs(x) <= 180 && Math.abs(y) <= 90));
    const digits = Math.max(0, Math.min(20, Math.ceil(Math.log10(view.scale))));
    element("place").textContent = isOnMap ? `${x.toFixed(digits)}, ${y.toFixed(digits)}` : "";
    if (card.pinned && !pin) return this.showSoon();
    const isAimed = isOnMap && this.pointers.size === 0;
    const areas = isAimed && scene.areas ? scene.areas.at(x, y) : [];
    if (areas.length > 0) card.show(areas.at(-1), pointer, pin, scene.areas.describe(areas.reverse()));
    else if (isAimed && !scene.areas && (!scene.mesh || scene.mesh.holds(x, y)))
      card.show(scene.index.nearest(x, y), pointer, pin);
    else card.hide();
    this.showSoon();
  }

  unpin() {
    if (this.card.box.contains(document.activeElement)) this.canvas.focus();
    this.aims = false;
    this.card.hide();
    this.showSoon();
  }

  hasSlipped(event) {
    const { clientX, clientY } = this.press;
    const slip = Viewer.SLIP[event.pointerType] ?? Viewer.SLIP.other;
    return Math.hypot(event.clientX - clientX, event.clientY - clientY) > slip;
  }

  // One pointer drags; with two, each stretches the picture about the other.
  drag(event) {
    if (this.press && !this.hasSlipped(event)) return;
    this.press = null;
    this.pointer = event.pointerType === "mouse" ? event : null;
    const place = (e) => [e.clientX * this.ratio, e.clientY * this.ratio];
    const [x0, y0] = place(this.pointers.get(event.pointerId)), [x, y] = place(event);
    this.pointers.set(event.pointerId, event);
    const other = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (!other) return this.pan(x - x0, y - y0);
    const [ax, ay] = place(other);
    this.zoom((Math.hypot(x - ax, y - ay) + 1) / (Math.hypot(x0 - ax, y0 - ay) + 1), ax, ay);
  }

  listen() {
    const { canvas, pointers } = this, step = (event) => (event.shiftKey ? 8 : 80) * this.ratio;
    const zoomAt = (event, factor) =>
      this.zoom(factor, event.clientX * this.ratio, event.clientY * this.ratio);
    canvas.onpointerdown = (event) => {
      if (event.button !== 0) return;
      this.aims = false;
      canvas.setPointerCapture(event.pointerId);
      canvas.classList.add("dragging");
      pointers.set(event.pointerId, event);
      this.press = pointers.size === 1 ? event : null;
    };
    canvas.onpointermove = (event) =>
      pointers.has(event.pointerId) ? this.drag(event) : this.point(event, false);
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      canvas.classList.remove("dragging");
      pointers.delete(event.pointerId);
      if (this.press && event.type === "pointerup") {
        if (isNarrow()) element("panel").open = false;
        this.point(this.press, true);
      }
      this.press = null;
    };
    // A finger leaves as soon as it lifts, and what it tapped stays until the view moves.
    canvas.onpointerleave = (event) =>
      event.pointerType === "mouse" ? this.point(null, false) : (this.pointer = null);
    canvas.ondblclick = (event) => {
      this.unpin();
      zoomAt(event, 2);
    };
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      zoomAt(event, 2 ** (-event.deltaY / (event.deltaMode ? 8 : 240)));
    }, { passive: false });

    const keys = {
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      0: () => this.setView(this.wholeView()),
      Escape: () => this.unpin(),
      Enter: (event) => [canvas, document.body].includes(event.target) && this.aim(),
      ArrowLeft: (event) => this.pan(step(event), 0),
      ArrowRight: (event) => this.pan(-step(event), 0),
      ArrowUp: (event) => this.pan(0, step(event)),
      ArrowDown: (event) => this.pan(0, -step(event)),
    };
    onkeydown = (event) => {
      const isTaken = event.target.matches("#tip, #key") ? event.key.startsWith("Arrow")
        : event.target.matches("select, #cell-no") && event.key !== "Escape";
      if (!(event.ctrlKey || event.metaKey || event.altKey || isTaken)) keys[event.key]?.(event);
    };
    element("card-close").onclick = keys.Escape;
    element("zoom-in").onclick = keys["+"];
    element("zoom-out").onclick = keys["-"];
    element("zoom-all").onclick = keys[0];
    element("layers").onchange = () => this.restyle();
    onresize = () => {
      this.measure();
      if (!isNarrow()) this.unpin(); // a phone's keyboard resizes the page as it goes
      this.setView(this.view.with({ width: canvas.width, height: canvas.height }));
    };
  }
}

function start() {
  const scene = readScene(), { mesh } = scene, switches = element("layers").elements;
  element("title").textContent = scene.title;
  element("ramp").style.background =
    `linear-gradient(to right, ${HEAT_RAMP.map((stop) => `rgb(${stop})`)})`;
  element("panel").open = !isNarrow();
  element("summary").append(listOf(scene.summary));
  switches.edges.parentNode.hidden = !mesh && scene.corners.length + scene.cuts.length === 0;
  for (const name of ["kept", "rivers", "lines", "circles"])
    switches[name].parentNode.hidden = scene[name].length === 0;
  switches.circles.checked = scene.circles.length > 0;
  switches.sites.checked = !mesh && !scene.areas;
  element("river-swatch").style.background = scene.riverColour;
  element("line-swatch").style.background = scene.lineColour;
  element("about-kept").hidden = scene.kept.length === 0;
  element("about").hidden = Boolean(mesh || scene.areas);
  element("mesh").hidden = element("finding").hidden = !mesh;
  if (mesh) element("edges-name").textContent = "Borders";
  if (mesh) element("kept-name").textContent = "Wells";
  if (scene.areas) {
    switches.sites.parentNode.hidden = switches.heat.parentNode.hidden = true;
    const names = { cells: "Areas", edges: "Zones", kept: "Features", lines: "Features" };
    for (const [id, name] of Object.entries(names)) element(`${id}-name`).textContent = name;
  }
  const viewer = new Viewer(scene);
  mesh?.connect(viewer);
}

start();
