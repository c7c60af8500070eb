// The card: the box that lists a site's attributes. It follows the pointer until it is pinned, and
// can then be scrolled and closed.
const element = (id) => document.getElementById(id);
const isNarrow = () => innerWidth <= 800;

// Only ever as text: attribute values are the user's, and may look like markup.
function fillList(list, pairs) {
  const make = (tag, textContent, className = "") =>
    Object.assign(document.createElement(tag), { textContent, className });
  list.replaceChildren(
    ...pairs.flatMap(([name, value]) => [
      make("dt", name),
      value === null ? make("dd", "null", "null") : make("dd", value),
    ]),
  );
}

class Card {
  constructor(scene) {
    this.scene = scene;
    this.box = element("card");
    this.hide();
  }

  hide() {
    this.site = -1;
    this.pinned = false;
    this.box.hidden = true;
  }

  show(site, pointer, pinned) {
    const { box, scene } = this, list = element("tip");
    const isOutside = (scene.withIds || scene.isMesh) && scene.feature[site] < 0;
    Object.assign(this, { site, pinned });
    box.hidden = false;
    box.classList.toggle("pinned", pinned);
    element("card-title").textContent =
      isOutside ? "In no polygon" : scene.kept.includes(site) ? "Kept point" : "Nearest site";
    fillList(list, [
      ...(isOutside ? [] : this.attributes(site)),
      ["site", scene.xy.subarray(2 * site, 2 * site + 2).join("\n")],
    ]);
    list.scrollTop = 0;
    box.style.left = box.style.top = box.style.bottom = "";
    element("card-more").hidden = true;
    element("card-more").hidden = pinned || list.scrollHeight <= list.clientHeight;
    if (isNarrow()) this.dock(pointer);
    else this.standBeside(pointer);
  }

  attributes(site) {
    const { scene } = this, row = scene.rows[scene.row[site]] ?? [];
    const ids = scene.isMesh ? [["cell_no", scene.cell[site]]] : [];
    if (scene.withIds) ids.push(["src_fid", scene.ids[scene.feature[site]]]);
    if (scene.withIds && !scene.isMesh)
      ids.push(["cell_id", scene.cell[site] < 0 ? null : scene.cell[site]]);
    const point = scene.pointFids[site], nullId = -(2n ** 63n);
    if (scene.withIds && point !== undefined)
      ids.push(["point_fid", point === nullId ? null : String(point)]);
    return [...ids, ...row.map((value, field) => [scene.fields[field], value])];
  }

  // On a small screen it takes the half that was not pointed at.
  dock({ clientY }) {
    this.box.style[clientY < innerHeight / 2 ? "bottom" : "top"] = "8px";
  }

  standBeside({ clientX, clientY }) {
    const beside = (at, size, room) => Math.max(8, at + 16 + size < room ? at + 16 : at - 16 - size);
    const { offsetWidth, offsetHeight, style } = this.box;
    style.left = `${beside(clientX, offsetWidth, innerWidth)}px`;
    style.top = `${beside(clientY, offsetHeight, innerHeight)}px`;
  }
}
