// The nearest site to a location, from a k-d tree. Sites are points in space: on the unit sphere,
// or with z = 0 for the plane.
class SiteIndex {
  static LEAF = 12;

  constructor(xy, sphere) {
    const count = xy.length / 2;
    this.sphere = sphere;
    this.points = new Float64Array(3 * count);
    this.order = new Int32Array(count);
    this.boxes = new Float64Array(6 * (4 * Math.ceil(count / SiteIndex.LEAF) + 4));
    this.at = new Float64Array(3);
    for (let site = 0; site < count; site++) {
      this.moveTo(xy[2 * site], xy[2 * site + 1]);
      for (let k = 0; k < 3; k++) this.points[3 * site + k] = this.at[k];
      this.order[site] = site;
    }
    this.build(1, 0, count);
    this.best = 0;
    this.least = 0.5;
  }

  moveTo(x, y) {
    const at = this.at;
    if (this.sphere) {
      const lon = (x * Math.PI) / 180, lat = (y * Math.PI) / 180, ring = Math.cos(lat);
      at[0] = ring * Math.cos(lon);
      at[1] = ring * Math.sin(lon);
      at[2] = Math.sin(lat);
    } else {
      at[0] = x;
      at[1] = y;
    }
  }

  build(node, from, to) {
    const { points, order, boxes } = this;
    let axis = 0, widest = -1;
    for (let k = 0; k < 3; k++) {
      let low = Infinity, high = -Infinity;
      for (let i = from; i < to; i++) {
        const value = points[3 * order[i] + k];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      boxes[6 * node + k] = low;
      boxes[6 * node + 3 + k] = high;
      if (high - low > widest) {
        widest = high - low;
        axis = k;
      }
    }
    if (to - from <= SiteIndex.LEAF) return;
    const middle = (from + to) >> 1;
    this.select(axis, from, to - 1, middle);
    this.build(2 * node, from, middle);
    this.build(2 * node + 1, middle, to);
  }

  // Hoare's selection: puts the site of this rank in its place.
  select(axis, low, high, rank) {
    const { points, order } = this;
    while (low < high) {
      const pivot = points[3 * order[low + Math.floor(Math.random() * (high - low))] + axis];
      let i = low, j = high;
      while (i <= j) {
        while (points[3 * order[i] + axis] < pivot) i++;
        while (points[3 * order[j] + axis] > pivot) j--;
        if (i > j) break;
        const swapped = order[i];
        order[i++] = order[j];
        order[j--] = swapped;
      }
      if (j < rank) low = i;
      if (rank < i) high = j;
    }
  }

  // The last answer is the first guess, which is good when the locations are neighbouring pixels.
  nearest(x, y) {
    this.moveTo(x, y);
    this.least = this.toSite(this.best);
    this.search(1, 0, this.order.length);
    return this.best;
  }

  // Grows evenly across the bisector of two sites, and is positive where `a` is the nearer.
  lead(a, b, x, y) {
    this.moveTo(x, y);
    const { points, at } = this;
    let sum = 0;
    for (let k = 0; k < 3; k++) {
      const p = points[3 * a + k], q = points[3 * b + k];
      sum += (p - q) * (at[k] - p + (at[k] - q));
    }
    return sum;
  }

  toSite(site) {
    const { points, at } = this;
    const x = points[3 * site] - at[0];
    const y = points[3 * site + 1] - at[1];
    const z = points[3 * site + 2] - at[2];
    return x * x + y * y + z * z;
  }

  toBox(node) {
    const { boxes, at } = this;
    let sum = 0;
    for (let k = 0; k < 3; k++) {
      const below = boxes[6 * node + k] - at[k], above = at[k] - boxes[6 * node + 3 + k];
      if (below > 0) sum += below * below;
      else if (above > 0) sum += above * above;
    }
    return sum;
  }

  search(node, from, to) {
    if (to - from <= SiteIndex.LEAF) {
      for (let i = from; i < to; i++) {
        const distance = this.toSite(this.order[i]);
        if (distance < this.least) {
          this.least = distance;
          this.best = this.order[i];
        }
      }
      return;
    }
    const middle = (from + to) >> 1, left = this.toBox(2 * node), right = this.toBox(2 * node + 1);
    if (left <= right) {
      if (left < this.least) this.search(2 * node, from, middle);
      if (right < this.least) this.search(2 * node + 1, middle, to);
    } else {
      if (right < this.least) this.search(2 * node + 1, middle, to);
      if (left < this.least) this.search(2 * node, from, middle);
    }
  }
}
