// What densities and potentials read under the pointer, with no more digits than their packing keeps.

/** @type {(name: string, density: Density, x: number) => Reading} */
const readCurve = (name, { axes: [xs], values, unit }, x) => {
  const node = nearest(xs, x);
  return covers(xs, x) ? { x: xs[node], lines: [equation(name, values[node], unit, 4)] } : { x, lines: [] };
};

/** @type {(name: string, density: Density) => Pick<Picture, "bar" | "read">} An image's colour bar and readings. */
const imageOf = (name, density) => ({
  bar: { name, unit: density.unit, range: span([0, density.peak]) },
  read: (x, y) => {
    const value = valueAt(density, [x, y]);
    return { x, y, lines: value === undefined ? [] : [equation(name, value, density.unit, 2)] };
  },
});

/** @type {(potential: Surface, point: number[], name?: string) => string[]} */
const readPotential = (potential, point, name = "V") => {
  const value = valueAt(potential, point) ?? NaN;
  return Number.isFinite(value) ? [equation(name, value, units.energy, 3)] : [];
};
