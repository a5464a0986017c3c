// The timeline and the histogram, both set against the real-time budget.

const $ = (id) => document.getElementById(id);
const [INK, SOFT, LINE, ALARM] = ["ink", "soft", "line", "alarm"].map((name) =>
  getComputedStyle(document.body).getPropertyValue(`--${name}`),
);
const MARGIN = 44;
const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0);
const format = () => data.formats[$("format").value];
const budget = () => ($("mhz").value * 1e6) / ($("fps").value * format().blocks);

// A cleared context that draws in CSS pixels, as sharp as the screen allows.
function surface(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  return { pen, width, height };
}

function line(pen, colour, x0, y0, x1, y1, dashes = []) {
  pen.strokeStyle = colour;
  pen.setLineDash(dashes);
  pen.beginPath();
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
  pen.stroke();
}

function label(pen, colour, text, x, y, align) {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

// The least of 1, 2, 5, 10, 20 and so on that is at least `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function drawTimeline(shown) {
  const { pen, width, height } = surface($("timeline"));
  const means = data.timeline.mean;
  const peak = largest(means);
  const allowed = budget();
  const top = Math.max(peak, allowed < 2 * peak ? allowed : 0);
  const y = (clocks) => height - 6 - (clocks / top) * (height - 22);
  // Where frames outnumber pixels, a bar stands for the slowest of several.
  const group = Math.ceil(means.length / (width - MARGIN));
  const pitch = ((width - MARGIN) * group) / means.length;
  for (let first = 0; first < means.length; first += group) {
    const clocks = largest(means.slice(first, first + group));
    const here = shown >= first && shown < first + group;
    pen.fillStyle = here ? INK : clocks > allowed ? "#f0b396" : "#a9cce3";
    const x = MARGIN + (first / group) * pitch;
    pen.fillRect(x, y(clocks), pitch > 4 ? pitch - 1 : pitch, y(0) - y(clocks));
  }
  for (const clocks of [0, top]) label(pen, SOFT, clocks.toFixed(0), MARGIN - 6, y(clocks) + 4, "right");
  if (allowed <= top) {
    line(pen, ALARM, MARGIN, y(allowed), width, y(allowed), [4, 3]);
    label(pen, ALARM, "budget", width, y(allowed) - 4, "right");
  }
}

function frameAt(event) {
  const share = (event.offsetX - MARGIN) / ($("timeline").clientWidth - MARGIN);
  return data.first + Math.floor(share * data.timeline.mean.length);
}

function drawHistogram() {
  const { pen, width, height } = surface($("histogram"));
  const { mean, p99, max } = data.cycles;
  const { bound } = format();
  const allowed = budget();
  // A few blocks wait long for the first strip of a row. They share the last bar.
  const reach = Math.max(p99, mean, ...[allowed, bound].filter((clocks) => clocks < 3 * p99));
  const step = roundStep(reach / 90);
  const count = Math.ceil((1.1 * reach) / step) + 1;
  const bars = Array.from({ length: count }, () => data.modes.map(() => 0));
  data.histograms.forEach((pairs, mode) => {
    for (const [clocks, blocks] of pairs) bars[Math.min(Math.floor(clocks / step), count - 1)][mode] += blocks;
  });
  const sums = bars.map((bar) => bar.reduce((a, b) => a + b));
  const [total, tallest] = [sums.reduce((a, b) => a + b), largest(sums)];
  const x = (clocks) => MARGIN + (clocks / (count * step)) * (width - MARGIN - 12);
  const y = (blocks) => height - 22 - (blocks / tallest) * (height - 72);

  const percent = roundStep((25 * tallest) / total);
  for (let share = 0; (share * total) / 100 <= tallest; share += percent) {
    const level = y((share * total) / 100);
    line(pen, LINE, MARGIN, level, width, level);
    label(pen, SOFT, `${share} %`, MARGIN - 6, level + 4, "right");
  }
  for (let clocks = 0; clocks < count * step; clocks += roundStep((count * step) / 8)) {
    label(pen, SOFT, clocks, x(clocks), height - 6, "center");
  }
  bars.forEach((bar, index) => {
    let below = 0;
    bar.forEach((blocks, mode) => {
      pen.fillStyle = data.palette[mode];
      pen.fillRect(x(index * step), y(below + blocks), x(step) - x(0) - 1, y(0) - y(blocks));
      below += blocks;
    });
  });
  [["budget", allowed, ALARM], ["bound", bound, SOFT], ["mean", mean, INK]].forEach(([name, clocks, colour], row) => {
    const [within, level] = [clocks < count * step, 12 + 15 * row];
    if (within) line(pen, colour, x(clocks), level - 10, x(clocks), y(0), [4, 3]);
    const left = x(clocks) > MARGIN + 100;
    const text = `${name} ${clocks.toFixed(0)}${within ? "" : " →"}`;
    if (Number.isFinite(clocks)) label(pen, colour, text, within ? x(clocks) + (left ? -5 : 5) : width, level, left ? "right" : "left");
  });
  $("verdict").textContent = verdict(allowed) + (max >= count * step ? ` The last bar holds all up to ${max}.` : "");
}

// Real time depends on a frame's mean: a slow block borrows from the quick ones.
function verdict(allowed) {
  if (!(allowed > 0 && Number.isFinite(allowed))) return "Give a frame rate and a clock.";
  const means = data.timeline.mean;
  const late = means.filter((clocks) => clocks > allowed).length;
  const outcome =
    format().bound <= allowed ? "The bound is within it, so any video is in time."
    : late ? `${late} of ${means.length} frames average more, and would be late.`
    : "Every frame of this clip is in time, but the bound does not promise it.";
  return `The budget is ${allowed.toFixed(1)} clocks a block. ${outcome}`;
}
