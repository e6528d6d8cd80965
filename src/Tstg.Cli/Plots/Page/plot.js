// Axes, curves, images and contours on a canvas.

const COLOURS = ["#0b63b6", "#d55e00", "#009e73", "#a04fa8", "#c99700", "#3aa6d9"];
const INK = "#1c2430", GREY = "#7a8494", FAINT = "#eceef2";
const SHADES = [[255, 255, 255], [158, 202, 235], [33, 113, 190], [60, 30, 130], [200, 50, 90], [255, 190, 60]];

function element(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function show(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return (size > 0 && (size < 1e-3 || size >= 1e7) ? rounded.toExponential() : String(rounded)).replace(/^-/, "−");
}

/** The least and greatest finite value, widened by a share of their distance. */
function span(values, margin = 0) {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return [0, 1];
  const low = finite.reduce((a, b) => Math.min(a, b)), high = finite.reduce((a, b) => Math.max(a, b));
  const pad = high - low > 1e-12 * Math.abs(high) ? margin * (high - low) : 0.05 * Math.abs(high) || 1;
  return [low - pad, high + pad];
}

function ticks([low, high], count, least = 0) {
  const rough = Math.max((high - low) / count, least), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough), first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

class Plot {
  constructor(parent) {
    const card = element(parent, "section");
    [this.heading, this.legend] = [element(card, "h2"), element(card, "p", "", "legend")];
    this.canvas = element(card, "canvas");
    this.canvas.setAttribute("role", "img");
    this.pen = this.canvas.getContext("2d");
  }

  /** Clears the canvas and draws the axes, each { range, label, log }. A logarithmic axis is given its exponents. */
  begin(title, x, y, legend = []) {
    this.heading.textContent = this.canvas.ariaLabel = title;
    this.legend.replaceChildren();
    for (const { name, colour } of legend) {
      const item = element(this.legend, "span");
      if (colour) element(item, "i").style.background = colour;
      item.append(name);
    }
    const { pen, canvas } = this, width = canvas.clientWidth, height = canvas.clientHeight;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    const rows = ticks(y.range, height / (y.log ? 32 : 45), y.log ? 1 : 0).map(at => [at, y.log ? `1e${at}` : show(at, 13)]);
    const left = Math.max(54, ...rows.map(([, text]) => 26 + pen.measureText(text).width));
    const right = width - 14, top = 6, bottom = height - 36;
    this.box = { left, right, top, bottom };
    this.x = value => left + (right - left) * (value - x.range[0]) / (x.range[1] - x.range[0]);
    this.y = value => bottom + (top - bottom) * (value - y.range[0]) / (y.range[1] - y.range[0]);
    for (const [at, text] of rows) {
      this.line(x.range, [at, at], FAINT, 1);
      this.text(text, left - 6, this.y(at) + 4, "right");
    }
    for (const at of ticks(x.range, (right - left) / 65)) {
      this.line([at, at], y.range, FAINT, 1);
      this.text(show(at, 13), this.x(at), bottom + 15, "center");
    }
    this.text(x.label, (left + right) / 2, height - 4, "center");
    pen.rotate(-Math.PI / 2);
    this.text(y.label, -(top + bottom) / 2, 11, "center");
    pen.rotate(Math.PI / 2);
    pen.strokeStyle = GREY;
    pen.strokeRect(left, top, right - left, bottom - top);
    pen.beginPath();
    pen.rect(left, top, right - left, bottom - top);
    pen.clip();
  }

  text(text, x, y, textAlign) {
    Object.assign(this.pen, { fillStyle: INK, textAlign }).fillText(text, x, y);
  }

  trace(xs, ys) {
    let joined = false;
    this.pen.beginPath();
    xs.forEach((x, i) => {
      // A canvas drops paths with huge coordinates, as near a potential's wall.
      const y = Math.max(-1e5, Math.min(1e5, this.y(ys[i])));
      if (Number.isFinite(ys[i])) this.pen[joined ? "lineTo" : "moveTo"](this.x(x), y);
      joined = Number.isFinite(ys[i]);
    });
  }

  line(xs, ys, strokeStyle, lineWidth = 1.5, dash = []) {
    this.trace(xs, ys);
    Object.assign(this.pen, { strokeStyle, lineWidth, lineJoin: "round" }).setLineDash(dash);
    this.pen.stroke();
    this.pen.setLineDash([]);
  }

  area(xs, ys, base, colour) {
    this.trace([xs[0], ...xs, xs.at(-1)], [base, ...ys, base]);
    Object.assign(this.pen, { fillStyle: `${colour}55` }).fill();
    this.line(xs, ys, colour);
  }

  /** Values from 0 to 1 on the grid of xs and ys, with x as the slow index. */
  image(xs, ys, shares) {
    const pixels = new ImageData(xs.length, ys.length);
    shares.forEach((share, n) => {
      const at = Math.min(share, 0.9999) * (SHADES.length - 1), [a, b] = SHADES.slice(Math.floor(at));
      const pixel = (ys.length - 1 - n % ys.length) * xs.length + Math.floor(n / ys.length);
      pixels.data.set([...a.map((low, c) => low + (b[c] - low) * (at % 1)), 2550 * share], 4 * pixel);
    });
    const tile = Object.assign(document.createElement("canvas"), { width: xs.length, height: ys.length });
    tile.getContext("2d").putImageData(pixels, 0, 0);
    const cells = (nodes, toPixels) => {
      const half = (nodes[1] - nodes[0]) / 2 || 1;
      return [toPixels(nodes[0] - half), toPixels(nodes.at(-1) + half)];
    };
    const [left, right] = cells(xs, this.x), [bottom, top] = cells(ys, this.y);
    this.pen.imageSmoothingQuality = "high";
    this.pen.drawImage(tile, left, top, right - left, bottom - top);
  }
}

/** Marching squares: the level line's segments as [xs, ys], with NaN between them. */
function contour(xs, ys, values, level) {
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
}
