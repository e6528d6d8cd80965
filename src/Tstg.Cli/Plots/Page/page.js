// Fills in the page and answers its controls. Users' text enters only as textContent.

const FRAME_MILLISECONDS = 100;

function addTable(parent, header, rows) {
  const grid = element(element(parent, "div", "", "scroll"), "table");
  for (const cells of [header, ...rows]) {
    const row = element(grid, "tr");
    cells.forEach(cell => element(row, cells === header ? "th" : "td", cell));
  }
}

function flatten(object, prefix = "") {
  const text = value =>
    (Array.isArray(value) ? `[${value.map(text).join(", ")}]` : typeof value === "number" ? show(value, 7) : `${value}`);
  return Object.entries(object).filter(([, value]) => value !== null)
    .flatMap(([key, value]) => (value.constructor === Object ? flatten(value, `${key}.`) : [[prefix + key, text(value)]]));
}

function describe() {
  document.title = `${data.title} · tstg report`;
  byId("title").textContent = data.title;
  Object.assign(byId("status"), { textContent: summary.status.replaceAll("_", " "), className: summary.status });
  byId("potential").textContent = `V = ${data.potential}`;
  byId("problem").textContent = data.problem;
  byId("headline").textContent = summary.time_reached === null ? "The run stopped before its first output time." : [
    `t = ${measure(summary.time_reached, units.time)}`
      + (summary.time_reached < summary.end ? ` of ${measure(summary.end, units.time)}` : ""),
    `energy ${measure(column("energy")[0], units.energy)}`,
    `error estimate ${show(summary.error_estimate, 2)}`,
    `method ${summary.settings.name}`,
  ].join("  ·  ");
  summary.warnings.forEach(warning => element(byId("warnings"), "li", warning));
  addTable(byId("settings"), ["Setting", "Value"],
    flatten({ ...summary.settings, sizes: summary.sizes, tool_version: summary.tool_version }));
  if (summary.spectrum && !summary.spectrum.aliased) {
    const peaks = summary.spectrum.peaks.map(peak => ({ ...peak, energy: peak.energy / units.energy.size }));
    byId("peaks").hidden = false;
    const width = measure(summary.spectrum.resolution, units.energy, 3);
    byId("resolution").textContent = `Blackman–Harris window. Lines are ${width} wide; closer levels merge.`;
    addTable(byId("peaks"), [label("Energy", units.energy), "Above the previous", "Weight"],
      peaks.map(({ energy, weight }, n) => [show(energy, 7), n ? show(energy - peaks[n - 1].energy, 5) : "", show(weight, 3)]));
  }
}

function animate() {
  const [slider, play, follow, chooser] = ["slider", "play", "follow", "coordinate"].map(byId);
  const movie = data.movie && new Movie(data.movie), spectrum = data.spectrum && new Plot(byId("charts"));
  coordinates.forEach(name => element(chooser, "option", name));
  let charts = timeCharts(0), timer = null;
  const plots = charts.map(() => new Plot(byId("charts")));
  const draw = () => {
    const now = movie?.frames[slider.value].time;
    movie?.draw(slider.valueAsNumber, chooser.selectedIndex, follow.checked);
    if (movie) byId("clock").textContent = `t = ${measure(now, units.time)}`;
    if (spectrum) drawSpectrum(spectrum);
    charts.forEach((chart, n) => drawTimeChart(plots[n], chart, now));
  };
  const pause = () => {
    clearInterval(timer);
    [timer, play.textContent] = [null, "Play"];
  };
  const step = () => {
    slider.value = (slider.valueAsNumber + 1) % movie.frames.length;
    draw();
    if (slider.value === slider.max) pause();
  };
  play.onclick = () => (timer ? pause() : ([timer, play.textContent] = [setInterval(step, FRAME_MILLISECONDS), "Pause"]));
  slider.oninput = follow.onchange = window.onresize = draw;
  chooser.onchange = () => {
    charts = timeCharts(chooser.selectedIndex);
    draw();
  };
  byId("chooser").hidden = coordinates.length < 3;
  if (movie) {
    byId("movie").hidden = false;
    slider.max = movie.frames.length - 1;
    slider.value = /^#frame=(\d+)$/.exec(location.hash)?.[1] ?? 0;
    follow.checked = movie.isSpot;
  }
  draw();
}

describe();
if (table.length > 0) animate();
