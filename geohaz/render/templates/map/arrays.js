// Unpacking the arrays of packing.py, and finding a place among the cells that they keep.

const clip = (value, low, high) => Math.min(Math.max(value, low), high);

/** The 16-bit codes of a packed array. Each is unpacked once, when it is first needed. */
function unpack(array) {
  return (array.codes ??= inflate(array));
}

async function inflate({ text, shape }) {
  const letters = atob(text);
  const deflated = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) deflated[i] = letters.charCodeAt(i);
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = bytes.length / 2;
  const [rows, columns] = shape.slice(-2);
  const codes = new Uint16Array(count);
  for (let row = 0, i = 0; i < count; row = (row + 1) % rows) {
    for (let column = 0, sum = 0; column < columns; column++, i++) {
      const folded = bytes[i] | (bytes[count + i] << 8);
      sum += (folded >> 1) ^ -(folded & 1);
      codes[i] = row ? sum + codes[i - columns] : sum;
    }
  }
  return codes;
}

function fromLog(array, code) {
  return code > 1 ? Math.exp(array.lnLeast + code / array.perLn) : code ? 0 : NaN;
}

/** The same meridian, within half a turn of the map's middle. */
function nearMap(lon) {
  const [west, , east] = data.grid.bounds;
  return lon + 360 * Math.round(((west + east) / 2 - lon) / 360);
}

/** A fractional row or column of the map, whole at a cell's centre; NaN beyond the outer cells. */
function along(spanDeg, size) {
  const position = Math.round((spanDeg / data.grid.resolutionDeg) * 1e7) / 1e7;
  return Math.abs(position - (size - 1) / 2) <= size / 2 ? position : NaN;
}
const rowOf = (lat) => along(data.grid.bounds[3] - lat, data.grid.rows);
const columnOf = (lon) => along(lon - data.grid.bounds[0], data.grid.columns);

/** The two kept rows or columns around a position, and the second's weight. The outer half cell extrapolates. */
function between(position, nodes, step) {
  const first = clip(Math.floor(position / step), 0, Math.max(nodes.length - 2, 0));
  const second = Math.min(first + 1, nodes.length - 1);
  const share = second > first ? (position - nodes[first]) / (nodes[second] - nodes[first]) : 0;
  return { first, second, share };
}
