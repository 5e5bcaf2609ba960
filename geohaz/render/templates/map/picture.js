// A map's colours. Each screen pixel is taken back to its longitude and latitude, so no image is stretched.

const PictureLayer = L.GridLayer.extend({
  async show(picture) {
    this.wanted = picture;
    const codes = await unpack(picture);
    if (this.wanted !== picture) return;
    const rgba = picture.colours.flatMap((hex) => [1, 3, 5].map((k) => parseInt(hex.slice(k, k + 2), 16)).concat(255));
    this.shown = { codes, blocky: picture.blocky, palette: new Uint32Array(Uint8Array.from(rgba).buffer) };
    // Painted in place: redraw() would blink, and mishandles fractional zoom levels.
    for (const { el, coords } of Object.values(this._tiles ?? {})) this.paint(el, coords);
  },

  createTile(coords) {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = devicePixelRatio > 1 ? 512 : 256;
    if (this.shown) this.paint(canvas, coords);
    return canvas;
  },

  paint(canvas, { x, y, z }) {
    const { rows, columns, step, perClass } = data.pictures;
    const { codes, blocky, palette } = this.shown;
    const size = canvas.width;
    const place = (k) => map.unproject([256 * (x + (k + 0.5) / size), 256 * (y + (k + 0.5) / size)], z);
    const places = Array.from({ length: size }, (_, k) => place(k));
    const cells = (position, nodes) => (Number.isNaN(position) ? null : between(position, nodes, step));
    const downs = places.map(({ lat }) => cells(rowOf(lat), rows));
    const acrosses = places.map(({ lng }) => cells(columnOf(lng), columns));
    const image = new ImageData(size, size);
    const pixels = new Uint32Array(image.data.buffer);
    downs.forEach((down, i) => {
      if (!down) return;
      const [upper, lower, v] = [down.first * columns.length, down.second * columns.length, clip(down.share, 0, 1)];
      for (let j = 0; j < size; j++) {
        if (!acrosses[j]) continue;
        const { first, second, share } = acrosses[j];
        const u = clip(share, 0, 1);
        const a = codes[upper + first], b = codes[upper + second], c = codes[lower + first], d = codes[lower + second];
        let code = v < 0.5 ? (u < 0.5 ? a : b) : u < 0.5 ? c : d;
        if (!code) continue;
        if (!blocky && a && b && c && d) code = (a + (b - a) * u) * (1 - v) + (c + (d - c) * u) * v;
        pixels[i * size + j] = palette[Math.floor((code - 0.5) / perClass)];
      }
    });
    canvas.getContext("2d").putImageData(image, 0, 0);
  },
});

/** The classes as a bar, with the values at their edges. */
function legendOf(picture) {
  const cells = picture.colours.map((colour) => {
    const cell = element("span");
    cell.style.background = colour;
    return cell;
  });
  if (picture.names.length) {
    for (const cell of cells) cell.style.cssText += "display:inline-block;width:1em;height:1em;margin-right:.4em";
    const rows = picture.names.map((name, i) => element("div", {}, cells[i], name));
    return [element("h2", {}, picture.title), ...rows];
  }
  const unit = picture.unit === "ratio" ? "" : ` (${picture.unit})`;
  return [
    element("h2", {}, picture.title + unit),
    element("div", { class: "ramp" }, ...cells),
    element("div", { class: "edges" }, ...picture.edges.map((edge) => element("span", {}, element("i", {}, edge)))),
    picture.hasGaps ? element("p", {}, "Uncoloured cells have no value.") : "",
  ];
}
