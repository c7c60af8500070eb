// A place and a scale on a canvas of some size. x() and y() go from pixels to the layer's
// coordinates, column() and row() back.
class View {
  constructor(centreX, centreY, scale, stretch, width, height) {
    Object.assign(this, { centreX, centreY, scale, stretch, width, height });
  }
  x(column) { return this.centreX + (column - this.width / 2) / (this.scale * this.stretch); }
  y(row) { return this.centreY - (row - this.height / 2) / this.scale; }
  column(x) { return this.width / 2 + (x - this.centreX) * this.scale * this.stretch; }
  row(y) { return this.height / 2 - (y - this.centreY) * this.scale; }

  with({ centreX = this.centreX, centreY = this.centreY, scale = this.scale,
         width = this.width, height = this.height }) {
    return new View(centreX, centreY, scale, this.stretch, width, height);
  }
}

const HEAT_RAMP = [[255, 233, 150], [253, 180, 80], [238, 100, 60], [180, 30, 85], [70, 10, 90]];
const HEAT_SQUARE = 15; // the side, in pixels, of the square that the legend counts sites in
const EARTH_RADIUS = 6371008.8;

// One picture of the scene. paint() yields often, so that it can be spread over idle moments.
class Frame {
  constructor(scene, view, layers, ratio) {
    Object.assign(this, { scene, view, layers, ratio, inView: 0, peak: 0 });
    this.canvas = Frame.blank(view.width, view.height);
    this.context = this.canvas.getContext("2d", { willReadFrequently: true });
  }

  static blank(width, height) {
    return Object.assign(document.createElement("canvas"), { width, height });
  }

  *paint() {
    yield* this.findSites();
    if (this.scene.mesh) yield* this.clip();
    if (this.layers.cells && !this.scene.areas) this.cells = new CellPainter(this.scene, this);
    if (this.layers.cells) yield* this.cells?.paint(this.context) ?? this.scene.areas.paint(this);
    if (this.layers.heat) this.wash();
    if (this.layers.circles) yield* this.paintCircles();
    if (this.layers.edges) {
      const width = this.scene.mesh && this.scene.corners.length === 0 ? 1 : 0.6;
      yield* this.paintSegments(this.scene.cuts, this.scene.edgeColour, width);
      yield* this.paintSegments(this.scene.outline, this.scene.edgeColour, width);
      yield* this.paintEdges();
    }
    if (this.layers.sites) yield* this.inView > 20000 ? this.paintSpecks() : this.paintDots();
    if (this.layers.lines) yield* this.paintSegments(this.scene.lines, this.scene.lineColour, this.scene.areas ? 1 : 1.8);
    if (this.layers.rivers) yield* this.paintSegments(this.scene.rivers, this.scene.riverColour, 2.4);
    if (this.layers.kept) yield* this.paintKept();
    if (this.layers.heat) yield* this.paintHeat();
    this.sitesAt = this.bins = null;
  }

  // What belongs with a site stands out: its kept point's area, or in a mesh its cell. Null if
  // there is nothing to show.
  spotlight(site) {
    const { area, mesh } = this.scene, own = mesh ? site : area[site];
    if (!this.cells || !(own >= 0)) return null;
    const test = mesh ? (other) => other === own : (other) => area[other] === own;
    if (this.lit?.own !== own) this.lit = { own, canvas: this.cells.spotlight(test, this.ratio) };
    return this.lit.canvas;
  }

  // Finds the pixels inside a mesh's outline, by the even-odd rule along each row.
  *clip() {
    const { view } = this, { width, height } = view, ends = this.scene.outline;
    const inside = (this.inside = new Uint8Array(width * height));
    for (let i = 0; i < ends.length; i += 4) {
      if (i % 4096 === 0) yield;
      const x0 = view.column(ends[i]), y0 = view.row(ends[i + 1]);
      const x1 = view.column(ends[i + 2]), y1 = view.row(ends[i + 3]);
      const last = Math.min(height, Math.round(Math.max(y0, y1)));
      for (let y = Math.max(0, Math.round(Math.min(y0, y1))); y < last; y++) {
        const x = Math.max(0, Math.round(x0 + ((y + 0.5 - y0) / (y1 - y0)) * (x1 - x0)));
        if (x < width) inside[y * width + x] ^= 1;
      }
    }
    for (let y = 0; y < height; y++) {
      for (let at = y * width + 1; at < (y + 1) * width; at++) inside[at] ^= inside[at - 1];
      yield;
    }
  }

  // A canvas puts its drawing off until it is read, which would then take one long step.
  flush() {
    this.context.stroke();
    this.context.beginPath();
    this.context.getImageData(0, 0, 1, 1);
  }

  *findSites() {
    const { view } = this, { xy } = this.scene;
    this.sitesAt = new Int32Array(view.width * view.height).fill(-1);
    this.binSize = (HEAT_SQUARE / 5) * this.ratio;
    this.binsAcross = Math.ceil(view.width / this.binSize);
    this.bins = new Float32Array(this.binsAcross * Math.ceil(view.height / this.binSize));
    for (let site = 0; 2 * site < xy.length; site++) {
      if (site % 8192 === 0) yield;
      const x = view.column(xy[2 * site]), y = view.row(xy[2 * site + 1]);
      if (!(x >= 0 && x < view.width && y >= 0 && y < view.height)) continue;
      this.sitesAt[Math.floor(y) * view.width + Math.floor(x)] = site;
      this.bins[Math.floor(y / this.binSize) * this.binsAcross + Math.floor(x / this.binSize)]++;
      this.inView++;
    }
  }

  // Clipped here, because a canvas works in single precision.
  line(x0, y0, x1, y1) {
    const { width, height } = this.view, dx = x1 - x0, dy = y1 - y0;
    if (Math.max(x0, x1) < 0 || Math.min(x0, x1) > width) return false;
    if (Math.max(y0, y1) < 0 || Math.min(y0, y1) > height) return false;
    const left = (-9 - x0) / dx, right = (width + 9 - x0) / dx;
    const top = (-9 - y0) / dy, bottom = (height + 9 - y0) / dy;
    const from = Math.max(0, Math.min(left, right), Math.min(top, bottom));
    const to = Math.min(1, Math.max(left, right), Math.max(top, bottom));
    if (!(from < to)) return false;
    this.context.moveTo(x0 + from * dx, y0 + from * dy);
    this.context.lineTo(x0 + to * dx, y0 + to * dy);
    return true;
  }

  *paintEdges() {
    const { view, context } = this, { corners, rings } = this.scene;
    context.strokeStyle = this.scene.edgeColour;
    context.lineWidth = (this.inView > 20000 ? 0.6 : 1.1) * this.ratio;
    context.lineCap = "round";
    let work = 0;
    for (let ring = 0; ring + 1 < rings.length; ring++) {
      const first = rings[ring], last = rings[ring + 1] - 1;
      let x0 = view.column(corners[2 * first]), y0 = view.row(corners[2 * first + 1]);
      for (let i = first + 1; i <= last; i++) {
        if (++work > 20000) {
          work = 0;
          yield this.flush();
        }
        const x = view.column(corners[2 * i]), y = view.row(corners[2 * i + 1]);
        if (i < last && Math.abs(x - x0) + Math.abs(y - y0) < 1) continue;
        if (this.line(x0, y0, x, y)) work += 100;
        x0 = x;
        y0 = y;
      }
    }
    this.flush();
  }

  *paintSegments(ends, colour, width) {
    const { view, context } = this;
    context.strokeStyle = colour;
    context.lineWidth = width * this.ratio;
    context.lineCap = "round";
    for (let i = 0, work = 0; i < ends.length; i += 4) {
      if (++work > 20000) {
        work = 0;
        yield this.flush();
      }
      const x0 = view.column(ends[i]), y0 = view.row(ends[i + 1]);
      if (this.line(x0, y0, view.column(ends[i + 2]), view.row(ends[i + 3]))) work += 100;
    }
    this.flush();
  }

  // Rings that would only hide each other wait for a closer view.
  *paintKept() {
    const { view, context } = this, { wells } = this.scene;
    const xy = wells.length > 0 ? wells : this.scene.xy;
    const kept = wells.length > 0 ? Array.from({ length: wells.length / 2 }, (_, i) => i) : this.scene.kept;
    const isSeen = (x, y) => x > -9 && x < view.width + 9 && y > -9 && y < view.height + 9;
    const seen = kept.filter((site) => isSeen(view.column(xy[2 * site]), view.row(xy[2 * site + 1])));
    if (seen.length > 10000) return;
    const radius = Math.max(1.8, Math.min(4.5, 80 / Math.sqrt(seen.length + 1))) * this.ratio;
    context.fillStyle = "#fff";
    context.strokeStyle = this.scene.edgeColour;
    context.lineWidth = radius / 2;
    for (let i = 0, work = 0; i < seen.length; i++) {
      if (++work > 20000) {
        work = 0;
        yield this.flush();
      }
      context.arc(view.column(xy[2 * seen[i]]), view.row(xy[2 * seen[i] + 1]), radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
      context.beginPath();
      work += 200;
    }
  }

  // Longitude and latitude of the point at an angular distance and a bearing from another.
  static alongSphere(lon, lat, angle, bearing) {
    const phi = (lat * Math.PI) / 180, north = Math.sin(angle) * Math.cos(bearing);
    const x = Math.cos(phi) * Math.cos(angle) - Math.sin(phi) * north;
    const y = Math.sin(angle) * Math.sin(bearing);
    const z = Math.sin(phi) * Math.cos(angle) + Math.cos(phi) * north;
    const degrees = 180 / Math.PI;
    return [lon + Math.atan2(y, x) * degrees, Math.atan2(z, Math.hypot(x, y)) * degrees];
  }

  // As a polygon that keeps within a fraction of a pixel.
  traceCircle(x, y, radius, pixels) {
    const { view } = this, steps = Math.ceil(Math.min(8 + 5 * Math.sqrt(pixels), 5000));
    let x0, y0;
    for (let i = 0; i <= steps; i++) {
      const bearing = (2 * Math.PI * i) / steps;
      const at = this.scene.sphere
        ? Frame.alongSphere(x, y, radius / EARTH_RADIUS, bearing)
        : [x + radius * Math.sin(bearing), y + radius * Math.cos(bearing)];
      const x1 = view.column(at[0]), y1 = view.row(at[1]);
      const wraps = this.scene.sphere && Math.abs(x1 - x0) > 180 * view.scale * view.stretch;
      if (i > 0 && !wraps) this.line(x0, y0, x1, y1);
      x0 = x1;
      y0 = y1;
    }
    return steps;
  }

  *paintCircles() {
    const { view, context } = this, { circles, sphere } = this.scene;
    const scale = view.scale * (sphere ? 180 / Math.PI / EARTH_RADIUS : 1);
    context.strokeStyle = this.scene.circleColour;
    context.lineWidth = 0.7 * this.ratio;
    context.lineCap = "butt";
    for (let i = 0, work = 0; i < circles.length; i += 3) {
      if (++work > 20000) {
        work = 0;
        yield this.flush();
      }
      const x = circles[i], y = circles[i + 1], tall = circles[i + 2] * scale;
      const edge = Math.min(90, Math.abs(y) + tall / view.scale);
      const wide = sphere ? tall / Math.cos((edge * Math.PI) / 180) : tall;
      if (tall < 1.5 || Math.abs(view.row(y) - view.height / 2) > view.height / 2 + tall) continue;
      if (Math.abs(view.column(x) - view.width / 2) > view.width / 2 + wide) continue;
      work += 40 * this.traceCircle(x, y, circles[i + 2], tall);
    }
    this.flush();
  }

  *paintDots() {
    const { view, context } = this, { xy, colour, palette } = this.scene;
    const radius = Math.max(0.9, Math.min(3.5, 80 / Math.sqrt(this.inView + 1))) * this.ratio;
    for (let site = 0, work = 0; 2 * site < xy.length; site++) {
      if (++work > 20000) {
        work = 0;
        yield this.flush();
      }
      const x = view.column(xy[2 * site]), y = view.row(xy[2 * site + 1]);
      if (!(x > -9 && x < view.width + 9 && y > -9 && y < view.height + 9)) continue;
      context.fillStyle = palette[colour[site]].ink;
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
      context.beginPath();
      work += 100;
    }
  }

  *paintSpecks() {
    const { width, height } = this.view, { colour, inks } = this.scene;
    const image = this.context.getImageData(0, 0, width, height);
    for (let at = 0; at < width * height; at++) {
      if (at % 65536 === 0) yield;
      if (this.sitesAt[at] < 0) continue;
      const ink = inks[colour[this.sitesAt[at]]];
      for (let k = 0; k < 3; k++) image.data[4 * at + k] = ink[k];
      image.data[4 * at + 3] = 255;
    }
    this.context.putImageData(image, 0, 0);
  }

  wash() {
    this.context.fillStyle = "#ffffffb0";
    this.context.fillRect(0, 0, this.view.width, this.view.height);
  }

  // The weights add up to 5, so that two passes give the count in a square of 5 by 5 bins.
  static *spread(bins, step, lineStep, length) {
    const weights = [0.2, 0.6, 1.05, 1.3, 1.05, 0.6, 0.2], spread = new Float32Array(bins.length);
    for (let line = 0; line < bins.length / length; line++) {
      for (let i = 0; i < length; i++)
        for (let j = Math.max(0, i - 3); j <= Math.min(length - 1, i + 3); j++)
          spread[line * lineStep + i * step] += weights[j - i + 3] * bins[line * lineStep + j * step];
      yield;
    }
    return spread;
  }

  *paintHeat() {
    const across = this.binsAcross, down = this.bins.length / across;
    const wide = yield* Frame.spread(this.bins, 1, across, across);
    const heat = yield* Frame.spread(wide, across, 1, down);
    this.peak = heat.reduce((a, b) => Math.max(a, b), 2);
    const image = new ImageData(across, down), last = HEAT_RAMP.length - 1;
    for (let at = 0; at < heat.length; at++) {
      if (at % 4096 === 0) yield;
      const level = last * Math.sqrt(heat[at] / this.peak);
      const stop = Math.min(Math.floor(level), last - 1);
      const low = HEAT_RAMP[stop], high = HEAT_RAMP[stop + 1];
      for (let k = 0; k < 3; k++) image.data[4 * at + k] = low[k] + (level - stop) * (high[k] - low[k]);
      image.data[4 * at + 3] = Math.min(230, 260 * level);
    }
    const small = Frame.blank(across, down);
    small.getContext("2d").putImageData(image, 0, 0);
    this.context.drawImage(small, 0, 0, across * this.binSize, down * this.binSize);
  }
}
