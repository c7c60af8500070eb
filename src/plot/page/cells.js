// The Voronoi cells, drawn by asking which site is nearest to each pixel. The page thus carries no
// polygons, and is exact at any zoom and under either metric.
class CellPainter {
  static BLOCK = 16;
  static SPOTLIGHT = [106, 27, 154];
  static MOST_OUTLINED = 40000; // the outlines of more cells than this would be a grey wash

  constructor(scene, frame) {
    this.scene = scene;
    this.view = frame.view;
    this.sitesAt = frame.sitesAt;
    this.inside = frame.inside;
    this.outline = 0.3 * Math.min(1, 1.5 * (1 - frame.inView / CellPainter.MOST_OUTLINED));
    this.stride = this.view.width + CellPainter.BLOCK + 1;
    this.owners = new Int32Array(this.stride * (this.view.height + CellPainter.BLOCK + 1)).fill(-1);
  }

  owner(x, y) {
    const at = y * this.stride + x;
    if (this.owners[at] < 0)
      this.owners[at] = this.scene.index.nearest(this.view.x(x + 0.5), this.view.y(y + 0.5));
    return this.owners[at];
  }

  holdsSite(left, top, size) {
    const { width, height } = this.view;
    for (let y = top; y < Math.min(top + size, height); y++)
      for (let x = left; x < Math.min(left + size, width); x++)
        if (this.sitesAt[y * width + x] >= 0) return true;
    return false;
  }

  // Cells are convex, so a block whose corners share a site lies in its cell. Without outlines it
  // is enough that they share a polygon or an area, if no site shows a border in between.
  fillBlock(x, y, size) {
    const a = this.owner(x, y);
    if (size === 1) return;
    const b = this.owner(x + size, y), c = this.owner(x, y + size);
    const d = this.owner(x + size, y + size), { feature, area } = this.scene;
    const share = (of) => of[a] === of[b] && of[a] === of[c] && of[a] === of[d];
    if (
      (a === b && a === c && a === d) ||
      (this.outline <= 0 && share(feature) && share(area) && !this.holdsSite(x, y, size))
    ) {
      for (let row = y; row < y + size; row++)
        this.owners.fill(a, row * this.stride + x, row * this.stride + x + size);
      return;
    }
    const half = size >> 1;
    this.fillBlock(x, y, half);
    this.fillBlock(x + half, y, half);
    this.fillBlock(x, y + half, half);
    this.fillBlock(x + half, y + half, half);
  }

  pixelsToBisector(a, b, x, y) {
    const { view } = this, { index } = this.scene;
    const lead = index.lead(a, b, view.x(x + 0.5), view.y(y + 0.5));
    const across = index.lead(a, b, view.x(x + 1.5), view.y(y + 0.5)) - lead;
    const down = index.lead(a, b, view.x(x + 0.5), view.y(y + 1.5)) - lead;
    return Math.abs(lead) / Math.sqrt(across * across + down * down);
  }

  shadeRow(y, pixels) {
    const { owners, stride, view } = this, { fills, colour, feature } = this.scene;
    if (this.scene.sphere && Math.abs(view.y(y + 0.5)) > 90) return;
    for (let x = 0, at = y * stride; x < view.width; x++, at++) {
      if (this.scene.sphere && Math.abs(view.x(x + 0.5)) > 180) continue;
      if (this.inside && !this.inside[y * view.width + x]) continue;
      const own = owners[at], fill = fills[colour[own]], out = 4 * (y * view.width + x);
      let other = own;
      if (x > 0 && owners[at - 1] !== own) other = owners[at - 1];
      else if (y > 0 && owners[at - stride] !== own) other = owners[at - stride];
      else if (x + 1 < view.width && owners[at + 1] !== own) other = owners[at + 1];
      else if (y + 1 < view.height) other = owners[at + stride];
      let mix = 0, light = 1;
      if (other !== own && (this.outline > 0 || feature[other] !== feature[own])) {
        const distance = this.pixelsToBisector(own, other, x, y);
        if (distance < 0.5) mix = 0.5 - distance;
        if (distance < 1 && this.outline > 0) light = 1 - this.outline * (1 - distance);
      }
      const beside = fills[colour[other]];
      for (let k = 0; k < 3; k++) pixels[out + k] = (fill[k] + mix * (beside[k] - fill[k])) * light;
      pixels[out + 3] = 255;
    }
  }

  // A picture that tints and outlines the cells of the sites that pass a test.
  spotlight(test, ratio) {
    const { owners, stride, inside } = this, { width, height } = this.view;
    const image = new ImageData(width, height), rim = Math.round(2 * ratio);
    const isLit = (x, y) => x < 0 || y < 0 || x >= width || y >= height ||
      (test(owners[y * stride + x]) && (!inside || inside[y * width + x]));
    for (let y = 0; y < height; y++)
      for (let x = 0; x < width; x++) {
        if (!isLit(x, y)) continue;
        const isWithin = isLit(x - rim, y) && isLit(x + rim, y) && isLit(x, y - rim) && isLit(x, y + rim);
        const at = 4 * (y * width + x);
        for (let k = 0; k < 3; k++) image.data[at + k] = CellPainter.SPOTLIGHT[k];
        image.data[at + 3] = isWithin ? 56 : 255;
      }
    const canvas = Frame.blank(width, height);
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  }

  *paint(context) {
    const { width, height } = this.view, image = context.createImageData(width, height);
    for (let y = 0; y < height; y += CellPainter.BLOCK)
      for (let x = 0; x < width; x += CellPainter.BLOCK) {
        this.fillBlock(x, y, CellPainter.BLOCK);
        yield;
      }
    for (let y = 0; y < height; y++) {
      this.shadeRow(y, image.data);
      yield;
    }
    context.putImageData(image, 0, 0);
  }
}
