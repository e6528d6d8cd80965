// The observables, the error estimate and the spectrum.

const ERROR_PARTS = {
  initial: "initial state", thawed: "thawed", integrator: "integrator",
  reexpansion: "re-expansion", lost: "lost", rounding: "rounding",
};

/** Each chart is { title, label, series, log }, for the chosen coordinate. */
function timeCharts(coordinate) {
  const modulus = name => {
    const imaginary = column(`${name}_im`);
    return column(`${name}_re`).map((real, i) => Math.hypot(real, imaginary[i]));
  };
  const chosen = coordinates.length <= 3 ? coordinates : [coordinates[coordinate]];
  const means = (prefix, unit) => chosen.map(name => ({ name, values: column(prefix + name, unit) }));
  const energy = column("energy", units.energy), exponents = values => values.map(Math.log10);
  const drift = (name, values, start) => ({ name, values: exponents(values.map(value => Math.abs(value - start))) });
  const tolerance = summary.settings.tolerance
    ? [{ name: "tolerance", values: energy.map(() => Math.log10(summary.settings.tolerance)) }]
    : [];
  return [
    { title: "Error estimate", label: "L² error", log: true, series: [
      { name: "total", values: exponents(column("error_estimate")), colour: INK },
      ...Object.entries(ERROR_PARTS).map(([key, name], n) => ({ name, values: exponents(column(key)), colour: COLOURS[n] })),
      ...tolerance.map(line => ({ ...line, colour: GREY, dash: [4, 4] })),
    ].filter(line => line.values.some(Number.isFinite)) },
    { title: "Overlaps", label: "modulus", series: [
      { name: "autocorrelation", values: modulus("autocorrelation") },
      ...data.overlaps.map(name => ({ name, values: modulus(`overlap_${name}`) })),
    ] },
    { title: "Probability in regions", label: "probability",
      series: data.regions.map(name => ({ name, values: column(`probability_${name}`) })) },
    { title: "Mean position", label: label("position", units.length), series: means("mean_", units.length) },
    { title: "Mean momentum", label: label("momentum", units.momentum), series: means("mean_p_", units.momentum) },
    { title: "Conservation", label: "deviation", log: true, series: [
      drift("norm from 1", column("norm"), 1), drift(label("energy from its start", units.energy), energy, energy[0])] },
  ].filter(chart => chart.series.length > 0);
}

function drawTimeChart(plot, chart, now) {
  const times = column("t", units.time);
  const series = chart.series.map((line, n) => ({ colour: COLOURS[n % COLOURS.length], ...line }));
  let range = span(series.flatMap(line => line.values), 0.05);
  if (chart.log) range = [Math.floor(Math.max(range[0], range[1] - 9)), Math.ceil(range[1])];
  plot.begin(chart.title, { range: span(times), label: label("t", units.time) }, { ...chart, range }, series);
  for (const line of series.toReversed()) plot.line(times, line.values, line.colour, times.length > 500 ? 1 : 1.5, line.dash);
  if (now !== undefined) plot.line([now, now].map(t => t / units.time.size), range, GREY, 1);
}

function drawSpectrum(plot) {
  const energies = nodes(data.spectrum.grid, 0, units.energy), heights = shares(data.spectrum);
  const name = summary.spectrum.aliased ? "aliased: shorten output_every" : "of the autocorrelation";
  plot.begin("Spectrum", { range: span(energies), label: label("energy", units.energy) },
    { range: [0, 1.06], label: "relative intensity" }, [{ name }]);
  plot.area(energies, heights, 0, summary.spectrum.aliased ? GREY : COLOURS[0]);
}
