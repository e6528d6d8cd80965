// The observables, the error estimate and the spectrum.

const ERROR_PARTS = {
  initial: "initial state", thawed: "thawed", integrator: "integrator",
  reexpansion: "re-expansion", lost: "lost", rounding: "rounding",
};

// A curve below this share of its peak lies on the axis.
const FLAT = 1e-3;

/**
 * @typedef {{ name: string, values: number[], unit?: Unit, colour?: string, dash?: number[] }} Series
 * @typedef {{ title: string, y: Omit<Scale, "range">, series: Series[], times?: number[], note?: string }} Chart
 */

/**
 * @param {number} coordinate The one to show if there are more than three.
 * @returns {Chart[]}
 */
function timeCharts(coordinate) {
  const energy = column("energy", units.energy), { tolerance } = summary.settings;
  const drift = (/** @type {number[]} */ values, /** @type {number} */ start) => values.map(value => Math.abs(value - start));
  const chosen = (/** @type {Variable[]} */ all) => (all.length <= 3 ? all : [all[coordinate]]);
  const frames = data.movie?.frames.filter(frame => frame.ranks.length > 0) ?? [];
  /** @type {Chart[]} */
  const charts = [
    { title: "Error estimate", y: { name: "L² error", log: true }, series: [
      { name: "total", values: column("error_estimate"), colour: INK },
      ...Object.entries(ERROR_PARTS).map(([key, name], n) => ({ name, values: column(key), colour: COLOURS[n] })),
      ...(tolerance ? [{ name: "tolerance", values: energy.map(() => tolerance), colour: GREY, dash: [4, 4] }] : []),
    ].filter(line => line.values.some(value => value > 0)) },
    overlapChart(),
    { title: "Probability in regions", y: { name: "probability" },
      series: data.regions.map(name => ({ name, values: column(`probability_${name}`) })) },
    ...meanCharts("position", chosen(positions)),
    ...meanCharts("momentum", chosen(momenta)),
    { title: "Conservation", y: { name: "deviation", log: true }, series: [
      { name: "norm from 1", values: drift(column("norm"), 1) },
      { name: "energy from its start", unit: units.energy, values: drift(energy, energy[0]) }] },
    { title: "Growth of the ranks", y: { name: "rank", whole: true }, times: frames.map(({ time }) => time / units.time.size),
      series: frames.length === 0 ? [] : [
        { name: "largest", values: frames.map(({ ranks }) => Math.max(...ranks)) },
        { name: "mean", values: frames.map(({ ranks }) => ranks.reduce((a, b) => a + b) / ranks.length) }] },
  ];
  return charts.filter(chart => chart.series.length > 0);
}

/**
 * A chart for each unit.
 * @param {string} quantity
 * @param {Variable[]} variables
 * @returns {Chart[]}
 */
function meanCharts(quantity, variables) {
  return [...new Map(variables.map(({ unit }) => [unit.name, unit])).values()].map(unit => ({
    title: `Mean ${quantity}`, y: { name: quantity, unit },
    series: variables.filter(each => each.unit.name === unit.name)
      .map(({ name, mean }) => ({ name, values: column(mean, unit) })),
  }));
}

/**
 * A small packet leaves its start at once and may never return. The chart then ends early, or it would look empty.
 * @returns {Chart}
 */
function overlapChart() {
  const moduli = (/** @type {string} */ name) => {
    const imaginary = column(`${name}_im`);
    return column(`${name}_re`).map((real, i) => Math.hypot(real, imaginary[i]));
  };
  const chart = { title: "Overlaps", y: { name: "modulus" }, series: [
    { name: "autocorrelation", values: moduli("autocorrelation") },
    ...data.overlaps.map(name => ({ name, values: moduli(`overlap_${name}`) })),
  ] };
  const times = column("t", units.time);
  const rows = 2 * Math.max(1, ...chart.series.map(({ values }) => 1 + values.findLastIndex(value => value > FLAT)));
  return 5 * rows > times.length ? chart : {
    ...chart, times: times.slice(0, rows), note: `below ${FLAT} for the rest of the run`,
    series: chart.series.map(line => ({ ...line, values: line.values.slice(0, rows) })),
  };
}

/**
 * @param {Chart} chart
 * @param {number} [now] The time of the frame in view, in atomic units.
 * @returns {Picture}
 */
function timePicture({ title, y, series, note, times = column("t", units.time) }, now) {
  const lines = series.map((line, n) =>
    ({ colour: COLOURS[n % COLOURS.length], ...line, heights: y.log ? line.values.map(Math.log10) : line.values }));
  let range = span(lines.flatMap(line => line.heights), 0.05);
  if (y.log) range = [Math.floor(Math.max(range[0], range[1] - 9)), Math.ceil(range[1])];
  return {
    title, x: { name: "t", unit: units.time, range: span(times) }, y: { ...y, range },
    legend: [...lines.map(({ name, unit, colour }) => ({ name: label(name, unit), colour })), ...(note ? [{ name: note }] : [])],
    paint: sheet => {
      const width = times.length > 500 ? 1 : 1.5;
      for (const line of lines.toReversed()) sheet.line(times, line.heights, line.colour, width, line.dash);
      if (now !== undefined) sheet.line([now, now].map(t => t / units.time.size), sheet.yRange, GREY, 1);
    },
    read: t => {
      const row = nearest(times, t), digits = y.log ? 2 : 6;
      return { x: times[row], lines: lines.map(line => equation(line.name, line.values[row], line.unit ?? y.unit, digits)) };
    },
  };
}

/**
 * @param {Packed} spectrum
 * @returns {Picture}
 */
function spectrumPicture(spectrum) {
  const { axes: [energies], values, peak } = densityOf(spectrum, [units.energy]), heights = values.map(value => value / peak);
  const aliased = summary.spectrum?.aliased;
  return {
    title: "Spectrum", legend: [{ name: aliased ? "aliased: shorten output_every" : "of the autocorrelation" }],
    x: { name: "energy", unit: units.energy, range: span(energies) }, y: { name: "relative intensity", range: [0, 1.06] },
    paint: sheet => sheet.area(energies, heights, 0, aliased ? GREY : COLOURS[0]),
    read: energy => {
      const node = nearest(energies, energy);
      return { x: energies[node], lines: [equation("relative intensity", heights[node], undefined, 3)] };
    },
  };
}
