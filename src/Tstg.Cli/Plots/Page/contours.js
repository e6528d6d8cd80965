// Level lines of a function on a grid.

/**
 * Marching squares: the level line's segments as [xs, ys], with NaN between them. x is the slow index of the values.
 * @type {(xs: number[], ys: number[], values: number[], level: number) => [number[], number[]]}
 */
const contour = (xs, ys, values, level) => {
  /** @type {[number[], number[]]} */
  const path = [[], []];
  for (let i = 0; i + 1 < xs.length; i++) {
    for (let j = 0; j + 1 < ys.length; j++) {
      const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]], before = path[0].length;
      corners.forEach(([a, b], n) => {
        const [c, d] = corners[(n + 1) % 4], from = values[a * ys.length + b], to = values[c * ys.length + d];
        if ((from < level) === (to < level)) return;
        const s = (level - from) / (to - from);
        path[0].push(xs[a] + s * (xs[c] - xs[a]));
        path[1].push(ys[b] + s * (ys[d] - ys[b]));
      });
      if (path[0].length > before) path.forEach(list => list.push(NaN));
    }
  }
  return path;
};
