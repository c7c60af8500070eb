// What only a page of Thiessen areas has: polygons in place of cells. Here an area's index stands
// where other pages have a site's.
class Areas {
  constructor(scene) {
    this.scene = scene;
    this.xy = readArray("areaCorners", Float64Array);
    this.rings = readArray("areaRings", Int32Array);
    this.firstRing = readArray("areaFirstRing", Int32Array);
    this.boxes = scene.colours.map((_, area) => {
      const box = [Infinity, Infinity, -Infinity, -Infinity];
      const [first, end] = [area, area + 1].map((own) => 2 * this.rings[this.firstRing[own]]);
      for (let i = first; i < end; i++) {
        box[i % 2] = Math.min(box[i % 2], this.xy[i]);
        box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], this.xy[i]);
      }
      return box;
    });
  }

  holds(area, x, y) {
    const { xy, rings, firstRing } = this;
    let inside = false;
    for (let ring = firstRing[area]; ring < firstRing[area + 1]; ring++)
      for (let i = 2 * rings[ring]; i + 2 < 2 * rings[ring + 1]; i += 2)
        if (xy[i + 1] > y !== xy[i + 3] > y &&
            x > xy[i] + ((y - xy[i + 1]) / (xy[i + 3] - xy[i + 1])) * (xy[i + 2] - xy[i]))
          inside = !inside;
    return inside;
  }

  // All that hold a place: nested zones each have one.
  at(x, y) {
    const found = [];
    this.boxes.forEach((box, area) => {
      if (x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3] && this.holds(area, x, y))
        found.push(area);
    });
    return found;
  }

  // The card's title, and its lists with their headings.
  describe(areas) {
    const { fields, rows } = this.scene;
    return ["Thiessen area",
            areas.map((area, i) => [i ? "In another zone" : "", pairsOf(fields, rows[area])])];
  }

  // Returns the number of vertices that it took.
  trace(context, view, area) {
    const { xy, rings, firstRing } = this;
    context.beginPath();
    for (let ring = firstRing[area]; ring < firstRing[area + 1]; ring++) {
      context.moveTo(view.column(xy[2 * rings[ring]]), view.row(xy[2 * rings[ring] + 1]));
      for (let i = 2 * rings[ring] + 2; i < 2 * rings[ring + 1]; i += 2)
        context.lineTo(view.column(xy[i]), view.row(xy[i + 1]));
    }
    return rings[firstRing[area + 1]] - rings[firstRing[area]];
  }

  *paint(frame) {
    const { view, context } = frame, { palette, colours } = this.scene;
    const seen = [...this.boxes.keys()].filter((area) => {
      const [west, south, east, north] = this.boxes[area];
      return view.column(east) >= 0 && view.column(west) <= view.width &&
             view.row(south) >= 0 && view.row(north) <= view.height;
    });
    frame.inView = seen.length;
    context.lineWidth = Math.min(0.7, 30 / Math.sqrt(seen.length)) * frame.ratio;
    context.lineJoin = "round";
    let work = 0;
    for (const area of seen) {
      work += 50 + this.trace(context, view, area);
      context.fillStyle = palette[colours[area]].fill;
      context.strokeStyle = palette[colours[area]].ink;
      context.fill();
      context.stroke();
      context.beginPath();
      if (work < 5000) continue;
      work = 0;
      yield frame.flush();
    }
  }
}
