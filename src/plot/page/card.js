// The card: the box that lists a site's attributes. It follows the pointer until it is pinned, and
// can then be scrolled and closed.
const element = (id) => document.getElementById(id);
const isNarrow = () => innerWidth <= 800;
const NULL_ID = -(2n ** 63n);

// Only ever as text: attribute values are the user's, and may look like markup.
const make = (tag, textContent = "", className = "") =>
  Object.assign(document.createElement(tag), { textContent, className });

function listOf(pairs) {
  const list = make("dl");
  for (const [name, value] of pairs)
    list.append(make("dt", name), value === null ? make("dd", "null", "null") : make("dd", value));
  return list;
}

const pairsOf = (names, row = []) => row.map((value, field) => [names[field], value]);
const siteOf = (scene, site) => ["site", scene.xy.subarray(2 * site, 2 * site + 2).join("\n")];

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

  show(site, pointer, pinned, description) {
    const { box, scene } = this, lists = element("tip");
    const [title, parts] = description ?? (scene.mesh || this).describe(site);
    Object.assign(this, { site, pinned });
    box.hidden = false;
    box.classList.toggle("pinned", pinned);
    box.setAttribute("aria-live", pinned ? "polite" : "off");
    element("card-title").textContent = title;
    lists.replaceChildren(
      ...parts.flatMap(([heading, pairs]) => [...(heading ? [make("h3", heading)] : []), listOf(pairs)]),
    );
    lists.scrollTop = 0;
    box.style.left = box.style.top = box.dataset.dock = "";
    element("card-more").hidden = true;
    element("card-more").hidden = pinned || lists.scrollHeight <= lists.clientHeight;
    if (isNarrow()) this.dock(pointer);
    else this.standBeside(pointer);
  }

  // The title, and the lists with their headings.
  describe(site) {
    const { scene } = this, point = scene.pointFids[site], pairs = [], parts = [["", pairs]];
    if (scene.withIds && scene.feature[site] < 0) return ["In no polygon", [["", [siteOf(scene, site)]]]];
    if (scene.withIds)
      pairs.push(["src_fid", scene.ids[scene.feature[site]]],
                 ["cell_id", scene.cell[site] < 0 ? null : scene.cell[site]]);
    if (point !== undefined && !scene.rowsHavePoint)
      pairs.push(["point_fid", point === NULL_ID ? null : String(point)]);
    pairs.push(...pairsOf(scene.fields, scene.rows[scene.row[site]]));
    if (scene.pointRow[site] >= 0)
      parts.push(["Its kept point", pairsOf(scene.pointFields, scene.pointRows[scene.pointRow[site]])]);
    parts.at(-1)[1].push(siteOf(scene, site));
    return [scene.kept.includes(site) ? "Kept point" : "Nearest site", parts];
  }

  // On a small screen it takes the half that was not pointed at.
  dock({ clientY }) {
    this.box.dataset.dock = clientY <= innerHeight / 2 ? "bottom" : "top";
  }

  // It leaves the buttons' strip free, and room for what it describes.
  standBeside({ clientX, clientY, gap = 16 }) {
    const beside = (at, size, room) => (at + gap + size < room ? at + gap : at - gap - size);
    const { offsetWidth, offsetHeight, style } = this.box;
    style.left = `${Math.max(8, beside(clientX, offsetWidth, innerWidth - 56))}px`;
    style.top = `${Math.max(8, beside(clientY, offsetHeight, innerHeight))}px`;
  }
}
