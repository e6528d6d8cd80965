// The exits: their place on the potential, their flux, and the energies of what has gone out.

const EXIT_COLOUR = "#009e73";

// The distributions are shown over the energies at which one has this share of the tallest's height.
const SHOWN_DENSITY = 1e-3;

/**
 * Shades the exits in a picture over these coordinates. An exit that bounds another coordinate has no place there.
 * @param {Picture} picture
 * @param {number[]} shown
 * @param {number} [state] The only one in the picture.
 * @returns {Picture}
 */
function withExits(picture, shown, state) {
  const exits = data.exits.regions.filter(exit => (state === undefined || (exit.state ?? state) === state)
    && coordinates.every((_, j) => shown.includes(j) || (exit.min[j] === null && exit.max[j] === null)));
  /** @type {(sheet: Sheet, exit: Exit) => void} */
  const shade = (sheet, exit) => {
    const [across, up] = [sheet.xRange, sheet.yRange].map((range, n) => (n >= shown.length ? range
      : [exit.min[shown[n]] ?? -Infinity, exit.max[shown[n]] ?? Infinity]
        .map(end => clamp(end / units.length[shown[n]].size, range[0], range[1]))));
    if (across[0] >= across[1] || up[0] >= up[1]) return;
    const name = exit.state === null || state !== undefined ? exit.name : `${exit.name} (${states[exit.state]})`;
    sheet.box(across, up, EXIT_COLOUR, name);
  };
  return exits.length === 0 ? picture : {
    ...picture, legend: [...picture.legend, { name: "exits", colour: `${EXIT_COLOUR}55` }],
    paint: sheet => {
      picture.paint(sheet);
      exits.forEach(exit => shade(sheet, exit));
    },
  };
}

/** @returns {Chart} */
function fluxChart() {
  const unit = per([units.time]), times = numbersOf(data.exits.times, units.time);
  return {
    title: "Flux into the exits", y: { name: "flux", unit }, times,
    series: times.length === 0 ? [] : data.exits.regions.map(({ name, flux }) => ({ name, values: numbersOf(flux, unit) })),
  };
}

/** @returns {Picture[]} */
function exitPictures() {
  const unit = per([units.energy]);
  /** @type {(key: "densities" | "transmissions", unit?: Unit) => EnergyCurve[]} */
  const curves = (key, of) => data.exits.spectra.map((spectrum, n) => ({
    name: spectrum.name, colour: colourOf(n), energies: numbersOf(spectrum.energies, units.energy),
    values: numbersOf(spectrum[key], of),
  })).filter(({ values }) => values.some(value => value > 0));
  const [densities, shares] = [curves("densities", unit), curves("transmissions")];
  const [, tallest] = span(densities.flatMap(({ values }) => values));
  return [
    ...(densities.length === 0 ? [] : [energyPicture("Energies of what has gone out",
      { name: "density", unit, range: [0, 1.06 * tallest] }, densities, SHOWN_DENSITY * tallest)]),
    ...(shares.length === 0 ? [] : [energyPicture("Transmission", { name: "share", range: [0, 1.06] }, shares, 0)]),
  ];
}

/** @typedef {{ name: string, colour: string, energies: number[], values: number[] }} EnergyCurve */

/**
 * @param {string} title
 * @param {Scale} y
 * @param {EnergyCurve[]} curves
 * @param {number} least The energies in view are those at which a curve reaches this.
 * @returns {Picture}
 */
function energyPicture(title, y, curves, least) {
  const range = span(curves.flatMap(({ energies, values }) => energies.filter((_, i) => values[i] >= least)), 0.03);
  return {
    title, legend: curves, x: { name: "energy", unit: units.energy, range }, y,
    paint: sheet => curves.forEach(({ energies, values, colour }) => sheet.line(energies, values, colour)),
    read: at => {
      const all = curves.flatMap(({ energies }) => energies), x = all[nearest(all, at)];
      return { x, lines: curves.filter(({ energies }) => covers(energies, x))
        .map(({ name, energies, values }) => ({ name, value: values[nearest(energies, x)] }))
        .filter(({ value }) => Number.isFinite(value)).map(({ name, value }) => equation(name, value, y.unit, 4)) };
    },
  };
}
