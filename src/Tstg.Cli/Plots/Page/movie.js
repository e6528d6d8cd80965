// The pictures of one frame: the state in position, in phase space and in momentum, and a train's ranks.

// A state is a spot if it is mostly this many times narrower than the space that it travels.
const SPOT = 20;

// Two coordinates with the same unit are drawn to the same scale if their ranges differ by no more than this factor.
const ALIKE = 4;

// The bulk of a density is where it exceeds this share of its peak.
const BULK = 0.02;

const CONTOUR_LEGEND = [{ name: "potential", colour: GREY }, { name: "mean energy", colour: INK }];

/** @typedef {{ frame: Frame, coordinate: number, follow: boolean }} View */

class Movie {
  /** @type {[number[], number[]][] | undefined} */
  #contours;

  /** @param {Film} film */
  constructor({ frames, potentials }) {
    this.frames = frames;
    this.isPlane = coordinates.length === 2;
    this.potentials = potentials.map(({ grid, values }, j) => ({
      axes: nodes(grid, this.isPlane ? units.length : [units.length[j]]),
      values: unpack(values, Float64Array).map(value => value / units.energy.size),
    }));
    this.energy = column("energy", units.energy)[0];
    this.isSpot = potentials.some((whole, scene) => whole.grid.min.some((min, j) => {
      const widths = frames.map(({ scenes }) => scenes[scene].grid.max[j] - scenes[scene].grid.min[j]).sort((a, b) => a - b);
      return widths[widths.length >> 1] < (whole.grid.max[j] - min) / SPOT;
    }));
  }

  /**
   * @param {View} view
   * @returns {Picture[]}
   */
  pictures(view) {
    const { frame } = view;
    return [
      ...(this.isSpot ? [this.#overview(view)] : []),
      this.isPlane ? this.#map(view) : this.#curve(view),
      this.#phaseSpace(view),
      ...(frame.momenta.length > 0 ? [this.#momentum(view)] : []),
      ...(frame.ranks.length > 0 ? [this.#ranks(view)] : []),
    ];
  }

  /** The width over the height of the plane that the state travels, if its coordinates are alike. */
  get #shape() {
    if (!this.isPlane || units.length[0].name !== units.length[1].name) return undefined;
    const [across, up] = this.potentials[0].axes.map(axis => lengthOf(span(axis)));
    return Math.max(across / up, up / across) <= ALIKE ? across / up : undefined;
  }

  /**
   * An axis for this frame if the state is followed, and otherwise for all.
   * @param {View} view
   * @param {Variable} variable
   * @param {(frame: Frame) => Packed} pick
   * @returns {Scale}
   */
  #scale({ frame, follow }, { name, unit }, pick, j = 0) {
    const grids = (follow ? [frame] : this.frames).map(each => pick(each).grid);
    return { name, unit, range: span(grids.flatMap(({ min, max }) => [min[j] / unit.size, max[j] / unit.size])) };
  }

  /**
   * This frame's peak as a share of the highest one in view.
   * @param {View} view
   * @param {(frame: Frame) => Packed} pick
   */
  #height({ frame, follow }, pick) {
    return follow ? 1 : pick(frame).peak / Math.max(...this.frames.map(each => pick(each).peak));
  }

  /**
   * The whole path of a spot, over the potential or in phase space, with a ring where it is now.
   * @param {View} view
   * @returns {Picture}
   */
  #overview({ frame, coordinate }) {
    const variables = this.isPlane ? positions : [positions[coordinate], momenta[coordinate]];
    const [xs, ys] = variables.map(({ mean, unit }) => column(mean, unit));
    const ranges = this.isPlane ? this.potentials[0].axes.map(axis => span(axis)) : [span(xs, 0.08), span(ys, 0.08)];
    const [x, y] = variables.map(({ name, unit }, j) => ({ name, unit, range: ranges[j] })), [across, up] = ranges.map(lengthOf);
    return {
      title: "Path of the packet", x, y, shape: this.#shape,
      legend: [{ name: "mean", colour: COLOURS[1] }, ...(this.isPlane ? CONTOUR_LEGEND : [])],
      paint: sheet => {
        if (this.isPlane) this.#drawContours(sheet);
        this.#drawPath(sheet, frame, variables);
      },
      read: (u, v) => {
        const row = nearest(xs.map((each, i) => Math.hypot((each - u) / across, (ys[i] - v) / up)), 0);
        return { x: xs[row], y: ys[row], lines: [equation("t", column("t", units.time)[row], units.time)] };
      },
    };
  }

  /**
   * The density stands on the line of the mean energy. With many coordinates most of that energy is elsewhere.
   * @param {View} view
   * @returns {Picture}
   */
  #curve(view) {
    const { coordinate } = view, variable = positions[coordinate], alone = coordinates.length === 1;
    const pick = (/** @type {Frame} */ frame) => frame.scenes[coordinate];
    const x = this.#scale(view, variable, pick), density = densityOf(pick(view.frame), [variable.unit]);
    const potential = this.potentials[coordinate], [xs] = potential.axes;
    // Far out, a steep potential would dwarf what a marginal feels of it.
    const [low, high] = alone || view.follow ? x.range : span(this.frames.flatMap(frame => {
      const { axes, values, peak } = densityOf(pick(frame), [variable.unit]);
      return axes[0].filter((_, i) => values[i] > BULK * peak);
    }));
    const [floor, ceiling] = span(potential.values.filter((_, i) => xs[i + 1] >= low && xs[i - 1] <= high));
    const base = alone ? this.energy : floor, depth = Math.abs(base - floor);
    const height = alone ? Math.max(depth, Math.min(ceiling - base, 2 * depth)) || 1 : ceiling - floor;
    const scale = height * this.#height(view, pick) / density.peak;
    return {
      title: alone ? "Density over the potential" : `Marginal density of ${variable.name}`,
      x, y: { name: "energy", unit: units.energy, range: span([floor, base, base + height], 0.05) },
      legend: [
        { name: "|ψ|²", colour: COLOURS[0] },
        { name: alone ? "potential" : "potential, others at their initial means", colour: INK },
        ...(alone ? [{ name: "mean energy", colour: GREY }] : []),
      ],
      paint: sheet => {
        if (alone) sheet.line(sheet.xRange, [base, base], GREY, 1, [4, 4]);
        sheet.area(density.axes[0], density.values.map(value => base + scale * value), base, COLOURS[0]);
        sheet.line(xs, potential.values, INK, 2);
      },
      read: at => {
        const reading = readCurve("|ψ|²", density, at);
        return { ...reading, lines: [...reading.lines, ...readPotential(potential, [reading.x])] };
      },
    };
  }

  /**
   * @param {View} view
   * @returns {Picture}
   */
  #map(view) {
    const [x, y] = positions.map((variable, j) => this.#scale(view, variable, frame => frame.scenes[0], j));
    const [potential] = this.potentials;
    const density = densityOf(view.frame.scenes[0], units.length), image = imageOf("|ψ|²", density);
    return {
      title: "Density over the potential", x, y, bar: image.bar,
      shape: this.#shape && view.follow ? 1 : this.#shape, legend: CONTOUR_LEGEND,
      paint: sheet => {
        sheet.image(density);
        this.#drawContours(sheet);
        if (this.isSpot && !view.follow) this.#drawPath(sheet, view.frame, positions);
      },
      read: (u, v) => ({ x: u, y: v, lines: [...image.read(u, v).lines, ...readPotential(potential, [u, v])] }),
    };
  }

  /**
   * @param {View} view
   * @returns {Picture}
   */
  #phaseSpace(view) {
    const variables = [positions[0], momenta[0]];
    const [x, y] = variables.map((variable, j) => this.#scale(view, variable, frame => frame.husimi, j));
    const density = densityOf(view.frame.husimi, variables.map(({ unit }) => unit)), whole = this.isSpot && !view.follow;
    return {
      title: coordinates.length > 1 ? `Phase space of ${x.name}` : "Phase space", x, y, ...imageOf("density", density),
      legend: [{ name: "Husimi density" }, { name: "mean", colour: whole ? COLOURS[1] : GREY }],
      paint: sheet => {
        sheet.image(density);
        if (whole) this.#drawPath(sheet, view.frame, variables);
        else this.#drawTrail(sheet, view.frame, variables);
      },
    };
  }

  /**
   * @param {View} view
   * @returns {Picture}
   */
  #momentum(view) {
    const { coordinate } = view, variable = momenta[coordinate];
    const pick = (/** @type {Frame} */ frame) => frame.momenta[coordinate];
    const density = densityOf(pick(view.frame), [variable.unit]);
    return {
      title: coordinates.length > 1 ? `Momentum density of ${coordinates[coordinate]}` : "Momentum density",
      x: this.#scale(view, variable, pick),
      y: { name: "density", unit: density.unit, range: span([0, 1.06 * density.peak / this.#height(view, pick)]) },
      legend: [{ name: "|Fourier transform of ψ|²", colour: COLOURS[2] }],
      paint: sheet => sheet.area(density.axes[0], density.values, 0, COLOURS[2]),
      read: at => readCurve("density", density, at),
    };
  }

  /**
   * @param {View} view
   * @returns {Picture}
   */
  #ranks({ frame: { ranks } }) {
    const bonds = ranks.map((_, j) => j + 1), most = ranks.map((_, j) => Math.max(...this.frames.map(each => each.ranks[j])));
    const edges = bonds.flatMap(bond => [bond - 0.5, bond + 0.5]), steps = (/** @type {number} */ rank) => [rank, rank];
    return {
      title: "Ranks of the train",
      x: { name: "bond", range: span(edges), whole: true },
      y: { name: "rank", range: [0, 1.1 * Math.max(...most)], whole: true },
      legend: [{ name: "now", colour: COLOURS[3] }, { name: "largest in any frame", colour: GREY }],
      paint: sheet => {
        sheet.line(edges, most.flatMap(steps), GREY, 1, [4, 4]);
        sheet.area(edges, ranks.flatMap(steps), 0, COLOURS[3]);
      },
      read: at => {
        const j = nearest(bonds, at);
        return { x: bonds[j], lines: [`between ${coordinates[j]} and ${coordinates[j + 1]}`, equation("rank", ranks[j])] };
      },
    };
  }

  /**
   * The path of the means: bold as far as this frame, where a ring marks the state.
   * @param {Sheet} sheet
   * @param {Frame} frame
   * @param {Variable[]} variables
   */
  #drawPath(sheet, { time }, variables) {
    const [xs, ys] = variables.map(({ mean, unit }) => column(mean, unit)), now = nearest(column("t"), time);
    sheet.line(xs, ys, `${COLOURS[1]}66`, 1.5);
    sheet.line(xs.slice(0, now + 1), ys.slice(0, now + 1), COLOURS[1], 2);
    sheet.ring(xs[now], ys[now], 7, COLOURS[0]);
  }

  /**
   * The path of the means since the frame before last, where the rows are close enough to trace it.
   * @param {Sheet} sheet
   * @param {Frame} frame
   * @param {Variable[]} variables
   */
  #drawTrail(sheet, { time }, variables) {
    const [xs, ys] = variables.map(({ mean, unit }) => column(mean, unit)), times = column("t"), now = nearest(times, time);
    const first = nearest(times, time - 2 * (this.frames.at(1)?.time ?? 0));
    if (now - first >= 6) sheet.line(xs.slice(first, now + 1), ys.slice(first, now + 1), GREY, 1);
    if (times[now] === time) sheet.ring(xs[now], ys[now], 1.5, GREY);
  }

  /**
   * Level lines at the mean energy, and at equal steps from the lowest value to well above it.
   * @param {Sheet} sheet
   */
  #drawContours(sheet) {
    if (!this.#contours) {
      const [{ axes: [xs, ys], values }] = this.potentials, [floor, ceiling] = span(values);
      const step = Math.max(Math.abs(this.energy - floor), (ceiling - floor) / 30) / 4;
      const heights = [this.energy, ...Array.from({ length: 12 }, (_, n) => floor + (n + 0.5) * step)];
      this.#contours = heights.map(level => contour(xs, ys, values, level));
    }
    this.#contours.forEach(([xs, ys], n) => sheet.line(xs, ys, n === 0 ? INK : `${GREY}99`, n === 0 ? 1.5 : 1));
  }
}
