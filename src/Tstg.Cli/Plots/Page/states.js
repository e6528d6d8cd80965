// Several electronic states in one coordinate: each density stands on its own surface.

// A frame's tallest density takes this share of the range of energies.
const DENSITY_HEIGHT = 0.3;

// A state is magnified by a power of ten, up to this, if it is below a tenth of the tallest.
const LARGEST_GAIN = 100;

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

    // The energies in view are the floor of every surface, and those on which the bulk of a state stands at some time.
    const floors = surfacesIn(frames[0]).map(({ values }) => Math.min(...values.filter(Number.isFinite)));
    this.energies = span([...floors, ...frames.flatMap(frame =>
      this.#layers(frame).flatMap(({ shares, ground }) => ground.filter((_, i) => shares[i] > BULK)))]);
  }

  /**
   * For each state, the height of its surface under each node, and its magnified density as a share of the frame's tallest.
   * @param {Frame} frame
   */
  #layers(frame) {
    const densities = frame.scenes[this.coordinate].map(packed => densityOf(packed, [positions[this.coordinate].unit]));
    const tallest = Math.max(...densities.map(({ peak }) => peak));
    return this.surfacesIn(frame).map((surface, a) => {
      const density = densities[a], power = 10 ** Math.floor(Math.log10(tallest / density.peak));
      const gain = power <= LARGEST_GAIN ? power : 1, shares = density.values.map(value => gain * value / tallest);
      const ground = density.axes[0].map(x => interpolate(surface.axes[0], surface.values, x));
      return { surface, density, gain, shares, ground };
    });
  }

  /**
   * @param {Frame} frame
   * @param {Scale} x
   * @returns {Picture}
   */
  picture(frame, x) {
    const layers = this.#layers(frame), [floor, top] = this.energies, height = DENSITY_HEIGHT * (top - floor);
    return {
      title: coordinates.length === 1 ? "Densities on their surfaces" : `Marginal densities of ${x.name}`,
      x, y: { name: "energy", unit: units.energy, range: span([floor, top + height], 0.05) },
      legend: [
        ...layers.map(({ gain }, a) => ({ name: states[a] + (gain > 1 ? ` (|ψ|² × ${gain})` : ""), colour: colourOf(a) })),
        ...(coordinates.length > 1 ? [{ name: "surfaces at t = 0, others at their initial means" }] : []),
      ],
      paint: sheet => layers.forEach(({ surface, density: { axes: [xs] }, shares, ground }, a) => {
        const isSeen = (/** @type {number} */ share) => share > VISIBLE;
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
