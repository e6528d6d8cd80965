// Several electronic states in one coordinate: each density stands on its own surface.

// The tallest density takes this share of the range of energies.
const DENSITY_HEIGHT = 0.3;

// A state is magnified by a power of ten, up to this, if it would otherwise stay below a tenth of the tallest.
const LARGEST_GAIN = 1000;

// A density is drawn down to this share of the tallest, so that an empty surface stays a plain line.
const VISIBLE = 2e-3;

class StateCurves {
  /**
   * @param {Frame[]} frames
   * @param {number} coordinate
   * @param {(frame: Frame) => Surface[]} surfacesIn
   */
  constructor(frames, coordinate, surfacesIn) {
    this.coordinate = coordinate;
    this.surfacesIn = surfacesIn;
    const peaks = states.map((_, a) => Math.max(...frames.map(({ scenes }) => scenes[coordinate][a].peak)));
    const tallest = Math.max(...peaks), gains = peaks.map(peak => 10 ** Math.floor(Math.log10(tallest / peak)));
    this.gains = gains.map(gain => (gain > LARGEST_GAIN ? 1 : gain));
    this.tallest = tallest / per([positions[coordinate].unit]).size;

    // The energies in view are those on which the bulk of some state stands at some time, and the floor of every surface.
    const floors = surfacesIn(frames[0]).map(({ values }) => span(values)[0]);
    this.energies = span([...floors, ...frames.flatMap(frame => this.#layers(frame).flatMap(({ density, ground }, a) => {
      const bulk = ground.filter((_, i) => density.values[i] > BULK * density.peak);
      return bulk.length > 0 && this.gains[a] * density.peak > BULK * this.tallest ? span(bulk) : [];
    }))]);
  }

  /** @param {Frame} frame */
  #layers(frame) {
    return this.surfacesIn(frame).map((surface, a) => {
      const density = densityOf(frame.scenes[this.coordinate][a], [positions[this.coordinate].unit]);
      return { surface, density, ground: density.axes[0].map(x => interpolate(surface.axes[0], surface.values, x)) };
    });
  }

  /**
   * @param {View} view
   * @param {Scale} x
   * @returns {Picture}
   */
  picture({ frame, follow }, x) {
    const layers = this.#layers(frame), { gains, energies } = this, height = DENSITY_HEIGHT * lengthOf(energies);
    const tallest = follow ? Math.max(...layers.map(({ density }, a) => gains[a] * density.peak)) : this.tallest;
    return {
      title: coordinates.length === 1 ? "Densities on their surfaces" : `Marginal densities of ${x.name}`,
      x, y: { name: "energy", unit: units.energy, range: span([energies[0], energies[1] + height], 0.05) },
      legend: states.map((name, a) => ({ name: gains[a] > 1 ? `${name} (|ψ|² × ${gains[a]})` : name, colour: colourOf(a) })),
      paint: sheet => layers.forEach(({ surface, density: { axes: [xs], values }, ground }, a) => {
        const shares = values.map(value => gains[a] * value / tallest), isSeen = (/** @type {number} */ share) => share > VISIBLE;
        const seen = (/** @type {number[]} */ all) => all.slice(shares.findIndex(isSeen), shares.findLastIndex(isSeen) + 1);
        sheet.area(seen(xs), seen(ground.map((level, i) => level + height * shares[i])), seen(ground), colourOf(a));
        sheet.line(surface.axes[0], surface.values, colourOf(a), 2.5);
      }),
      read: at => {
        const readings = layers.map(({ density }, a) => readCurve(`|ψ|² on ${states[a]}`, density, at)), [{ x: node }] = readings;
        return { x: node, lines: layers.flatMap(({ surface }, a) =>
          [...readings[a].lines, ...readPotential(surface, [node], `V of ${states[a]}`)]) };
      },
    };
  }
}
