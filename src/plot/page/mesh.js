// What only a mesh's page has: the cells' fields, their colouring, the legend, and the ways to go
// to a cell. Here a cell is known by its site's index.
const count = (number) => number.toLocaleString("en");

// A layer of the mesh, whose fields are arrays.
class Layer {
  constructor(fields) {
    this.fields = fields.map((field) => ({ ...field, values: readArray(field.array, Float64Array) }));
    this.numbers = this.values("cell_no") ?? [];
  }

  // A shapefile keeps ten letters of a name.
  values(name) {
    return this.fields.find((field) => [name, name.slice(0, 10)].includes(field.name))?.values;
  }

  rowsIn(number) {
    const rows = [];
    for (let row = -1; (row = this.numbers.indexOf(number, row + 1)) >= 0; ) rows.push(row);
    return rows;
  }

  pairs(row, show) {
    return this.fields.map(({ name, labels, values }) =>
      [name, Number.isNaN(values[row]) ? null : labels[values[row]] ?? show(values[row], name)]);
  }
}

class Mesh {
  static LISTED = 6; // cells in each list
  static MOST_ZONES = 300; // in the legend
  static CELL_PIXELS = 70; // the width of a cell that is gone to

  constructor(scene) {
    const { cells, points, reaches, figures, grades, colouring } = scene.mesh;
    Object.assign(this, { scene, grades, zones: { ...scene } });
    [this.cells, this.points, this.reaches] = [cells, points, reaches].map((of) => new Layer(of));
    this.areas = this.cells.values("cell_area");
    this.figures = figures
      .map((figure) => ({ ...figure, values: this.cells.values(figure.name),
                          sign: Math.sign(figure.limits[1] - figure.limits[0]) }))
      .filter((figure) => figure.values);
    const options = ["zone", ...this.figures.map(({ name }) => name)].map((name) => new Option(name));
    element("colouring").replaceChildren(...options);
    element("colouring").value = colouring;
  }

  // Small figures keep four digits, and large ones two decimals.
  static rounded(value) {
    return String(Math.abs(value) < 100 ? +value.toPrecision(4) : +value.toFixed(2));
  }

  // The card's title, and its lists with their headings.
  describe(cell) {
    const { scene, cells, points, reaches } = this, number = cells.numbers[cell];
    const zone = this.zones.feature[cell];
    const without = (pairs, ...names) => pairs.filter(([name]) => !names.includes(name));
    const short = (value) => (Number.isInteger(value) ? String(value) : Mesh.rounded(value));
    const own = cells.pairs(cell, short);
    const kept = own.filter(([name, value]) => name === "point_fid" && value !== null);
    const ofWell = (value, name) => (name === "distance" ? short(value) : String(value));
    const wells = points.rowsIn(number).map((row) => without(points.pairs(row, ofWell), "cell_no"));
    return [`Cell ${number}`, [
      ["", [...without(own, "point_fid"), siteOf(scene, cell)]],
      ["Zone", [["src_fid", scene.ids[zone]], ...pairsOf(scene.fields, scene.rows[zone])]],
      ...(wells.length === 0 && kept.length > 0 ? [kept] : wells).map((pairs) => ["Well", pairs]),
      ...reaches.rowsIn(number).map((row) => ["Reach", without(reaches.pairs(row, short), "cell_no")]),
    ]];
  }

  // By the even-odd rule, as Frame.clip has it.
  holds(x, y) {
    const ends = this.scene.outline;
    let inside = false;
    for (let i = 0; i < ends.length; i += 4)
      if (ends[i + 1] > y !== ends[i + 3] > y &&
          x > ends[i] + ((y - ends[i + 1]) / (ends[i + 3] - ends[i + 1])) * (ends[i + 2] - ends[i]))
        inside = !inside;
    return inside;
  }

  // To colour by a figure, each of its grades is taken for a polygon.
  recolour() {
    const { scene, zones } = this;
    const figure = this.figures.find(({ name }) => name === element("colouring").value);
    const gradeOf = (value) => figure.limits.filter((limit) => figure.sign * (value - limit) > 0).length;
    scene.feature = figure ? Int32Array.from(figure.values, gradeOf) : zones.feature;
    scene.colours = figure ? this.grades.map((_, grade) => grade) : zones.colours;
    scene.palette = figure ? this.grades : zones.palette;
    mixColours(scene);
    this.fillLegend(figure?.ranges ?? this.zoneNames());
    const ranked = figure ?? this.figures[0];
    this.fillRanking("worst", `Worst ${ranked?.name}`, ranked?.values, ranked?.sign);
  }

  // By their FID, and the first text that tells them apart.
  zoneNames() {
    const { ids, rows, fields } = this.scene;
    const field = fields.findIndex((_, f) =>
      rows.some((row) => Number.isNaN(+row[f])) &&
      (rows.length === 1 || rows.some((row) => row[f] !== rows[0][f])));
    return ids.map((id, zone) => `${id} ${rows[zone][field] ?? ""}`.trim());
  }

  fillLegend(names) {
    const { feature, colours, palette } = this.scene, cells = names.map(() => 0);
    for (const own of feature) cells[own]++;
    let shown = [...names.keys()];
    if (feature === this.zones.feature)
      shown = shown.sort((a, b) => cells[b] - cells[a]).slice(0, Mesh.MOST_ZONES);
    const items = shown.map((own) => {
      const swatch = make("span", "", "swatch"), item = make("li");
      swatch.style.background = palette[colours[own]].fill;
      item.title = names[own];
      item.append(swatch, make("span", names[own], "name"), make("span", count(cells[own]), "count"));
      return item;
    });
    if (shown.length < names.length) items.push(make("li", `and ${count(names.length - shown.length)} more`));
    element("key").replaceChildren(...items);
  }

  // Lists the cells with the greatest values, or with a sign of -1 the least.
  fillRanking(id, title, values, sign) {
    const first = [];
    values?.forEach((value, cell) => {
      let at = first.length;
      while (at > 0 && sign * (value - values[first[at - 1]]) > 0) at--;
      if (at < Mesh.LISTED && !Number.isNaN(value)) first.splice(at, 0, cell);
      first.length = Math.min(first.length, Mesh.LISTED);
    });
    element(id).hidden = first.length === 0;
    element(id).querySelector("summary").textContent = title;
    element(id).querySelector("div").replaceChildren(...first.map((cell) => {
      const button = Object.assign(make("button"), { onclick: () => this.goTo(cell) });
      button.append(make("span", `Cell ${this.cells.numbers[cell]}`, "name"),
                    make("span", Mesh.rounded(values[cell]), "count"));
      return button;
    }));
  }

  goTo(cell) {
    const [x0, y0, x1, y1] = this.scene.extent;
    const area = this.areas?.[cell] || ((x1 - x0) * (y1 - y0)) / this.cells.numbers.length;
    this.viewer.goTo(cell, Mesh.CELL_PIXELS / Math.sqrt(area));
  }

  connect(viewer) {
    const { cells, points, reaches, scene } = this, input = element("cell-no");
    this.viewer = viewer;
    this.fillRanking("smallest", "Smallest cell_area", this.areas, -1);
    element("well-count").textContent = count(points.numbers.length || scene.kept.length);
    element("reach-count").textContent = `${count(reaches.numbers.length)} reaches`;
    element("line-count").textContent = `${count(scene.lines.length / 4)} faces`;
    element("colouring").onchange = () => {
      this.recolour();
      viewer.restyle();
    };
    input.oninput = () => input.setCustomValidity("");
    element("go").onsubmit = (event) => {
      event.preventDefault();
      const cell = cells.numbers.indexOf(Number(input.value.replace(/[\s,]/g, "")));
      if (cell >= 0) return this.goTo(cell);
      input.setCustomValidity(`None of the ${count(cells.numbers.length)} cells has this number.`);
      input.reportValidity();
    };
  }
}
