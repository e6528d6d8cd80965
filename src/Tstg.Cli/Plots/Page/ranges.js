// Ranges of numbers, their ticks, and searches in them.

/** @typedef {[low: number, high: number]} Extent */

/** @param {Extent} range */
const lengthOf = ([low, high]) => high - low;

/** @type {(range: Extent, share: number) => number} */
const along = (range, share) => range[0] + share * lengthOf(range);

/** @type {(range: Extent, value: number) => number} */
const shareOf = (range, value) => (value - range[0]) / lengthOf(range);

/** @type {(range: Extent, factor: number, fixed?: number) => Extent} The point at the share `fixed` stays in place. */
const stretch = (range, factor, fixed = 0.5) => [along(range, fixed * (1 - factor)), along(range, fixed + (1 - fixed) * factor)];

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/**
 * The least and greatest finite value, widened by a share of their distance.
 * @param {number[]} values
 * @returns {Extent}
 */
function span(values, margin = 0) {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return [0, 1];
  const low = finite.reduce((a, b) => Math.min(a, b)), high = finite.reduce((a, b) => Math.max(a, b));
  const pad = high - low > 1e-12 * Math.abs(high) ? margin * (high - low) : 0.05 * Math.abs(high) || 1;
  return [low - pad, high + pad];
}

/**
 * At most about so many round numbers in a range, no closer than `least`.
 * @param {Extent} range
 * @param {number} count
 */
function ticks([low, high], count, least = 0) {
  const rough = Math.max((high - low) / count, least), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find(factor => factor * power >= rough) ?? 10), first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** @type {(range: Extent) => number} The digits that tell one pixel of a plot from the next. */
const digitsFor = range => clamp(Math.ceil(Math.log10(Math.max(...range.map(Math.abs)) / lengthOf(range))) + 3, 3, 15);

/** @type {(values: number[], x: number) => number} The index of the value that is closest to x. */
const nearest = (values, x) =>
  values.reduce((best, value, i) => (Math.abs(value - x) < Math.abs(values[best] - x) ? i : best), 0);

/** @type {(nodes: number[], values: number[], x: number) => number} Linear between equally spaced nodes. */
const interpolate = (nodes, values, x) => {
  const at = clamp(shareOf([nodes[0], nodes[nodes.length - 1]], x) || 0, 0, 1) * (nodes.length - 1), i = Math.floor(at);
  return at === i ? values[i] : along([values[i], values[i + 1]], at - i);
};

/** @type {(nodes: number[], x: number) => boolean} Whether x lies between the ends of these ascending nodes. */
const covers = (nodes, x) => x >= nodes[0] && x <= nodes[nodes.length - 1];
