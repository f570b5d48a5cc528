// Draws traces with uPlot, which is loaded when the first plot is opened.

/** @typedef {import("uplot")} UPlot */
/** @typedef {{ label: string, colour: number, unit: string | null, isStepped: boolean }} Trace */
/** @typedef {{ traces: Trace[], clockOffset: number | null }} Layout The offset is null where x counts rows. */

const FONT = "11px system-ui, sans-serif";
/** A press that moves further than this is a drag. */
const DRAG_PIXELS = 4;
const LEAST_SPAN = 1e-4;
const DAY = 86400;
const TIME_STEPS = [
  0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800,
  3600, 7200, 10800, 21600, 43200, ...[1, 2, 7, 30, 365, 3650, 36500].map((days) => days * DAY),
];
const WHOLE_STEPS = Array.from({ length: 60 }, (_, index) => [1, 2, 5][index % 3] * 10 ** Math.floor(index / 3));

/** @type {Promise<unknown> | undefined} */
let loading;

/**
 * @param {string} tag
 * @param {object} properties
 */
function load(tag, properties) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), properties, { onload, onerror }));
  });
}

const pause = () => new Promise((resolve) => setTimeout(resolve));

/** uPlot makes two formats as it loads, and a page's first of each is slow. In one task, all this could take over 50 ms. */
async function loadLibrary() {
  await pause().then(() => new Intl.NumberFormat());
  await pause().then(() => new Intl.DateTimeFormat());
  await Promise.all([load("script", { src: "vendor/uplot.js" }), load("link", { rel: "stylesheet", href: "vendor/uplot.css" })]);
  await pause();
}

/** @param {string} name */
const themed = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** @param {Trace} trace */
const colourOf = (trace) => themed(`trace-${trace.colour}`);

/**
 * Traces share an axis if they share a unit. So do flags and codes.
 * @param {Trace} trace
 */
const scaleOf = (trace) => (trace.unit ? `in ${trace.unit}` : trace.isStepped ? "steps" : "plain");

/** @returns {import("uplot").Axis} */
function plainAxis() {
  const line = { stroke: () => themed("line"), width: 1 };
  return { font: FONT, stroke: () => themed("faint"), grid: line, ticks: { ...line, size: 4 }, gap: 3 };
}

/**
 * @param {number | null} clockOffset
 * @returns {import("uplot").Axis}
 */
function timeAxis(clockOffset) {
  const axis = { ...plainAxis(), size: 24, space: 84 };
  if (clockOffset === null) return { ...axis, incrs: WHOLE_STEPS, values: (_, rows) => rows.map((row) => `#${row + 1}`) };
  return {
    ...axis,
    incrs: TIME_STEPS,
    values: (_plot, seconds, _axis, _space, step) =>
      seconds.map((second) => {
        const moment = new Date(Math.round((second + clockOffset) * 1000)).toJSON()?.slice(-19, -1) ?? "";
        return step >= 7200 ? moment.slice(0, 11).replace("T", " ") : moment.slice(6, step < 1 ? 18 : 14);
      }),
  };
}

/**
 * @param {Trace[]} traces Those of one scale.
 * @param {number} index
 * @returns {import("uplot").Axis}
 */
function valueAxis(traces, index) {
  const [first] = traces;
  const axis = plainAxis();
  return {
    ...axis,
    scale: scaleOf(first),
    side: index % 2 ? 1 : 3,
    grid: { ...axis.grid, show: index === 0 },
    ...(traces.length === 1 && { stroke: () => colourOf(first) }),
    ...(first.isStepped && { incrs: WHOLE_STEPS }),
    values: (_, ticks) => ticks.map((tick) => `${Number(tick.toPrecision(12))} ${first.unit?.slice(0, 8) ?? ""}`.trim()),
    size: (_, labels) => 12 + 6.5 * Math.max(1, ...(labels ?? []).map((label) => label.length)),
  };
}

class Plot {
  /** @type {UPlot | undefined} */
  #plot;
  #layout = "";
  /** @type {Trace[]} */
  #traces = [];
  /** @type {Float64Array[]} For each trace, x and y in turn. */
  #points = [];
  /** @type {number[][]} For each trace, the column of each of its points. */
  #columns = [];
  /** @type {[number, number]} */
  #range = [0, 1];
  /** @type {{ x: number, range: [number, number] } | undefined} */
  #press;
  #closing = new AbortController();

  /**
   * @param {HTMLElement} host
   * @param {(from: number, to: number) => void} onZoom An empty range undoes the zoom.
   * @param {(points: Uint32Array) => void} onPoint
   * @param {(trace: number, point: number) => void} onPick
   */
  constructor(host, onZoom, onPoint, onPick) {
    this.host = host;
    this.onZoom = onZoom;
    this.onPoint = onPoint;
    this.onPick = onPick;
    const { signal } = this.#closing;
    const repaint = () => this.#plot?.redraw(false);
    const theme = new MutationObserver(repaint);
    const size = new ResizeObserver(() => this.#plot?.setSize({ width: host.clientWidth, height: host.clientHeight }));
    theme.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    size.observe(host);
    signal.onabort = () => [theme, size].forEach((observer) => observer.disconnect());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint, { signal });
    window.addEventListener("pointerup", (event) => this.#release(event), { signal });
    host.addEventListener("keydown", (event) => this.#key(event), { signal });
    host.addEventListener("dblclick", () => onZoom(0, 0), { signal });
  }

  width() {
    return this.host.clientWidth;
  }

  close() {
    this.#closing.abort();
    this.#plot?.destroy();
  }

  /**
   * @param {string} layout A {@link Layout} as JSON.
   * @param {number} from
   * @param {number} to
   * @param {Float64Array[]} points
   */
  draw(layout, from, to, points) {
    this.#range = [from, to];
    this.#points = points;
    // The frames of one read share their time, and uPlot's own join would keep only one of them.
    const all = points.flatMap((flat, trace) =>
      Array.from({ length: flat.length / 2 }, (_, point) => ({ trace, x: flat[2 * point], y: flat[2 * point + 1] })),
    );
    all.sort((a, b) => a.x - b.x);
    this.#columns = points.map(() => []);
    all.forEach(({ trace }, column) => this.#columns[trace].push(column));
    const values = points.map((_, own) => all.map(({ trace, y }) => (trace === own ? y : undefined)));
    /** @type {import("uplot").AlignedData} */
    const data = [all.map(({ x }) => x), ...values];
    if (layout === this.#layout) this.#plot?.setData(data);
    else this.#build(layout, data);
    this.#point();
  }

  /**
   * @param {string} layout
   * @param {import("uplot").AlignedData} data
   */
  #build(layout, data) {
    /** @type {Layout} */
    const { traces, clockOffset } = JSON.parse(layout);
    /** @type {typeof import("uplot")} */
    const uPlot = Reflect.get(window, "uPlot");
    const scales = [...new Set(traces.map(scaleOf))];
    this.#plot?.destroy();
    this.#layout = layout;
    this.#traces = traces;
    /** @type {import("uplot").Options} */
    const options = {
      width: this.host.clientWidth,
      height: this.host.clientHeight,
      legend: { show: false },
      // The plot holds still under a drag.
      scales: {
        x: { time: false, range: () => this.#press?.range ?? this.#range },
        steps: { range: (_, least, most) => [Math.min(least, 0) - 0.1, Math.max(most, 1) + 0.1] },
      },
      axes: [timeAxis(clockOffset), ...scales.map((scale, index) => valueAxis(traces.filter((trace) => scaleOf(trace) === scale), index))],
      series: [
        {},
        ...traces.map((trace, index) => ({
          scale: scaleOf(trace),
          stroke: () => colourOf(trace),
          width: 1.25,
          spanGaps: true,
          points: { show: () => this.#columns[index].length * 8 < this.width(), size: 4, fill: () => colourOf(trace) },
          ...(trace.isStepped && { paths: uPlot.paths.stepped?.({ align: 1 }) }),
        })),
      ],
      cursor: {
        y: false,
        drag: { setScale: false, dist: DRAG_PIXELS },
        points: { size: 8 },
        dataIdx: (_, series, column) => this.#columns[series - 1]?.[this.#nearest(series - 1).point] ?? column,
      },
      hooks: { setCursor: [() => this.#point()] },
    };
    this.#plot = new uPlot(options, data, this.host);
    this.#plot.over.addEventListener("pointerdown", (event) => {
      if (event.button === 0) this.#press = { x: event.clientX, range: this.#range };
    });
  }

  /**
   * Height counts for little, but enough to tell a spike from its neighbours.
   * @param {number} trace
   */
  #nearest(trace) {
    const [plot, flat] = [this.#plot, this.#points[trace] ?? []];
    let nearest = { trace, point: 0, distance: Infinity };
    for (let at = 0; plot && at < flat.length; at += 2) {
      const across = plot.valToPos(flat[at], "x") - (plot.cursor.left ?? 0);
      const down = plot.valToPos(flat[at + 1], scaleOf(this.#traces[trace])) - (plot.cursor.top ?? 0);
      const distance = Math.abs(across) + Math.abs(down) / 20;
      if (distance < nearest.distance) nearest = { trace, point: at / 2, distance };
    }
    return nearest;
  }

  #nearestOfAll() {
    return this.#traces.map((_, trace) => this.#nearest(trace)).reduce((a, b) => (b.distance < a.distance ? b : a));
  }

  #hasCursor() {
    return (this.#plot?.cursor.left ?? -1) >= 0;
  }

  #point() {
    this.onPoint(Uint32Array.from(this.#hasCursor() ? this.#traces : [], (_, trace) => this.#nearest(trace).point));
  }

  #pick() {
    const { trace, point } = this.#nearestOfAll();
    if (this.#hasCursor()) this.onPick(trace, point);
  }

  /** @param {PointerEvent} event */
  #release(event) {
    const [plot, press] = [this.#plot, this.#press];
    this.#press = undefined;
    if (!plot || !press) return;
    if (Math.abs(event.clientX - press.x) < DRAG_PIXELS) return this.#pick();
    const { left, width } = plot.over.getBoundingClientRect();
    const [one, other] = [press.x, event.clientX].map((x) => plot.posToVal(Math.min(Math.max(x - left, 0), width), "x"));
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    this.#zoom(Math.min(one, other), Math.max(one, other));
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  #zoom(from, to) {
    this.onZoom(from, Math.max(to, from + LEAST_SPAN));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const plot = this.#plot;
    if (!plot || event.ctrlKey || event.metaKey || event.altKey) return;
    const [from, to] = this.#range;
    if (event.key === "ArrowLeft" || event.key === "ArrowRight") {
      const { trace, point } = this.#nearestOfAll();
      const step = this.#hasCursor() ? (event.key === "ArrowLeft" ? -1 : 1) * (event.shiftKey ? 20 : 1) : 0;
      const flat = this.#points[trace];
      const at = 2 * Math.min(Math.max(point + step, 0), flat.length / 2 - 1);
      const x = Math.min(Math.max(flat[at], from), to);
      if (at >= 0) plot.setCursor({ left: plot.valToPos(x, "x"), top: plot.valToPos(flat[at + 1], scaleOf(this.#traces[trace])) });
    } else if (event.key === "+" || event.key === "=") {
      const centre = this.#hasCursor() ? plot.posToVal(plot.cursor.left ?? 0, "x") : (from + to) / 2;
      this.#zoom((from + centre) / 2, (to + centre) / 2);
    } else if (event.key === "-") this.onZoom(0, 0);
    else if (event.key === "Enter") this.#pick();
    else return;
    event.preventDefault();
  }

  /**
   * The plot on the theme's background, above its legend.
   * @returns {Promise<Blob | null>}
   */
  async picture() {
    const source = this.#plot?.ctx.canvas;
    const canvas = document.createElement("canvas");
    const pen = canvas.getContext("2d");
    if (!source || !pen) return null;
    const line = 18 * devicePixelRatio;
    canvas.width = source.width;
    canvas.height = source.height + line * (this.#traces.length + 0.5);
    pen.fillStyle = themed("surface");
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(source, 0, 0);
    pen.font = `${12 * devicePixelRatio}px system-ui, sans-serif`;
    this.#traces.forEach((trace, index) => {
      pen.fillStyle = colourOf(trace);
      pen.fillText(`━ ${trace.label}`, line, source.height + line * (index + 1), canvas.width - 2 * line);
    });
    return new Promise((resolve) => canvas.toBlob(resolve));
  }
}

/** @param {ConstructorParameters<typeof Plot>} parts */
export async function openPlot(...parts) {
  loading ??= loadLibrary();
  await loading.catch((error) => {
    loading = undefined;
    throw error;
  });
  return new Plot(...parts);
}
