// The embedded results, unpacked and converted to the units that were typed.

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent), { summary, units, coordinates } = data;

const unpack = (text, Type) => Array.from(new Type(Uint8Array.from(atob(text), c => c.charCodeAt(0)).buffer));
const label = (name, unit) => (unit?.name ? `${name} (${unit.name})` : name);
const measure = (value, unit, digits) => `${show(value / unit.size, digits)} ${unit.name}`.trim();
const table = unpack(data.rows, Float64Array);

function column(name, unit) {
  const width = data.columns.length, index = data.columns.indexOf(name);
  return Array.from({ length: table.length / width }, (_, row) => table[row * width + index] / (unit?.size ?? 1));
}

function nodes({ min, max, points }, j, unit) {
  return Array.from({ length: points[j] }, (_, i) => (min[j] + (max[j] - min[j]) * i / Math.max(1, points[j] - 1)) / unit.size);
}

/** A packed density's values as shares of its peak. */
function shares(field) {
  const [Type, levels] = field.grid.points.length === 1 ? [Uint16Array, 65535] : [Uint8Array, 255];
  return unpack(field.levels, Type).map(level => (level / levels) ** 2);
}
