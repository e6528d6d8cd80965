// The density over the potential, and the Husimi density, frame by frame.

class Movie {
  constructor({ frames, potentials }) {
    this.frames = frames;
    this.potentials =
      potentials.map(({ grid, values }) => ({ grid, values: unpack(values, Float64Array).map(v => v / units.energy.size) }));
    [this.scene, this.phase] = [new Plot(byId("pictures")), new Plot(byId("pictures"))];
    this.energy = column("energy", units.energy)[0];
  }

  /** Whether the state is mostly a small spot in the space that it travels. */
  get isSpot() {
    const width = ({ grid }) => grid.max[0] - grid.min[0];
    const widths = this.frames.map(frame => width(frame.scenes[0])).sort((a, b) => a - b);
    return widths[widths.length >> 1] < width(this.potentials[0]) / 20;
  }

  draw(index, coordinate, follow) {
    const frame = this.frames[index], shown = follow ? [frame] : this.frames;
    const axis = (pick, j, name, unit) => ({
      range: span(shown.flatMap(each => [pick(each).grid.min[j] / unit.size, pick(each).grid.max[j] / unit.size])),
      label: label(name, unit),
    });
    if (coordinates.length === 2) {
      this.map(frame.scenes[0], ...coordinates.map((name, j) => axis(each => each.scenes[0], j, name, units.length)));
    } else {
      const pick = each => each.scenes[coordinate];
      this.curve(
        pick(frame), coordinate, axis(pick, 0, coordinates[coordinate], units.length), shown.map(each => pick(each).peak));
    }

    const { husimi } = frame, [name] = coordinates;
    const x = axis(each => each.husimi, 0, name, units.length);
    const p = axis(each => each.husimi, 1, `momentum of ${name}`, units.momentum);
    this.phase.begin("Phase space", x, p, [{ name: "Husimi density, scaled to its peak" }, { name: "mean", colour: GREY }]);
    this.phase.image(nodes(husimi.grid, 0, units.length), nodes(husimi.grid, 1, units.momentum), shares(husimi));
    this.trail(this.phase, frame.time, column(`mean_${name}`, units.length), column(`mean_p_${name}`, units.momentum));
  }

  /** The path of the means since the frame before last, where the rows are close enough to trace it. */
  trail(plot, time, xs, ys) {
    const times = column("t"), since = time - 2 * (this.frames[1]?.time ?? 0);
    const recent = (_, i) => times[i] <= time && times[i] >= since;
    if (times.filter(recent).length > 6) plot.line(xs.filter(recent), ys.filter(recent), GREY, 1);
    const now = times.findLastIndex(t => t <= time);
    if (times[now] !== time) return;
    plot.pen.beginPath();
    plot.pen.arc(plot.x(xs[now]), plot.y(ys[now]), 2.5, 0, 2 * Math.PI);
    Object.assign(plot.pen, { fillStyle: GREY }).fill();
  }

  /** The density stands on the line of the mean energy. With many coordinates most of that energy is elsewhere. */
  curve(field, coordinate, x, peaks) {
    const { grid, values } = this.potentials[coordinate], xs = nodes(grid, 0, units.length), alone = coordinates.length === 1;
    const visible = values.filter((_, i) => xs[i + 1] >= x.range[0] && xs[i - 1] <= x.range[1]);
    const [floor, ceiling] = span(visible), base = alone ? this.energy : floor;
    const depth = Math.abs(base - floor);
    const height = alone ? Math.max(depth, Math.min(ceiling - base, 2 * depth)) || 1 : ceiling - floor;
    const y = { range: span([floor, base, base + height], 0.05), label: label("energy", units.energy) };
    this.scene.begin(alone ? "Density over the potential" : `Marginal density of ${coordinates[coordinate]}`, x, y, [
      { name: "|ψ|²", colour: COLOURS[0] },
      { name: alone ? "potential" : "potential, the others at their initial means", colour: INK },
      ...(alone ? [{ name: "mean energy", colour: GREY }] : []),
    ]);
    const scale = height * field.peak / Math.max(...peaks);
    if (alone) this.scene.line(x.range, [base, base], GREY, 1, [4, 4]);
    this.scene.area(nodes(field.grid, 0, units.length), shares(field).map(share => base + scale * share), base, COLOURS[0]);
    this.scene.line(xs, values, INK, 2);
  }

  map(field, x, y) {
    this.scene.begin("Density over the potential", x, y, [
      { name: "|ψ|², scaled to its peak" }, { name: "potential", colour: GREY }, { name: "mean energy", colour: INK }]);
    this.scene.image(nodes(field.grid, 0, units.length), nodes(field.grid, 1, units.length), shares(field));
    for (const [n, path] of (this.contours ??= this.levels()).entries()) {
      this.scene.line(...path, n === 0 ? INK : `${GREY}99`, n === 0 ? 1.5 : 1);
    }
  }

  /** Level lines at the mean energy, then at equal steps from the lowest value to well above it. */
  levels() {
    const [{ grid, values }] = this.potentials, [floor, ceiling] = span(values);
    const step = Math.max(Math.abs(this.energy - floor), (ceiling - floor) / 30) / 4;
    const heights = [this.energy, ...Array.from({ length: 12 }, (_, n) => floor + (n + 0.5) * step)];
    return heights.map(level => contour(nodes(grid, 0, units.length), nodes(grid, 1, units.length), values, level));
  }
}
