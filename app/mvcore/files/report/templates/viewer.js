// One frame at a time: its picture, a heat map, vectors, and the numbers of the block pointed at.

const [WIDTH, HEIGHT] = data.size;
const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const view = { index: 0, layer: "clocks", page: null };

async function image(jpeg) {
  const element = new Image();
  element.src = `data:image/jpeg;base64,${jpeg}`;
  await element.decode();
  return element;
}

async function unpack(text) {
  const packed = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
  const values = new Float32Array(await new Response(stream).arrayBuffer());
  const count = values.length / data.columns.length;
  const blocks = Array.from({ length: count }, () => ({}));
  data.columns.forEach((name, column) => blocks.forEach((block, row) => (block[name] = values[column * count + row])));
  return blocks;
}

async function go(wanted) {
  const index = (view.index = Math.max(0, Math.min(data.pages.length - 1, wanted)));
  $("slider").value = index;
  const { frame, ...parts } = data.pages[index];
  const [picture, error, blocks] = await Promise.all([image(parts.picture), image(parts.error), unpack(parts.rows)]);
  if (index !== view.index) return; // the reader has moved on
  view.page = { frame, picture, error, blocks };
  $("tip").hidden = true;
  draw();
}

const SHADES = Array.from({ length: 65 }, (_, shade) => {
  const place = (shade / 64) * (RAMP.length - 1);
  const [from, to] = [RAMP[Math.floor(place)], RAMP[Math.ceil(place)]];
  return `rgb(${mixed(from, to, place % 1)})`;
});
const ramp = (share) => SHADES[Math.round(64 * Math.max(0, Math.min(share, 1)))];

function part(tag, text, style = {}) {
  const element = Object.assign(document.createElement(tag), { textContent: text });
  Object.assign(element.style, style);
  return element;
}

function heat(value, low, high, [least, most]) {
  const bar = part("i", "", { background: `linear-gradient(to right, ${SHADES})` });
  bar.className = "ramp";
  return {
    colour: (block) => ramp((value(block) - low) / (high - low || 1)),
    legend: [part("span", least), bar, part("span", most)],
  };
}

function swatch(name, mode) {
  const entry = part("span", name);
  entry.prepend(part("i", "", { background: data.palette[mode] }));
  return entry;
}

// Middlebury's colour wheel: its six hues, and the steps from each to the next.
const HUES = [[255, 0, 0], [255, 255, 0], [0, 255, 0], [0, 255, 255], [0, 0, 255], [255, 0, 255]];
const WHEEL = [15, 6, 4, 11, 13, 6].flatMap((steps, hue) =>
  Array.from({ length: steps }, (_, step) => mixed(HUES[hue], HUES[(hue + 1) % HUES.length], step / steps)),
);

function mixed(from, to, share) {
  return from.map((value, i) => Math.round(value + (to[i] - value) * share));
}

// The hue is the direction, from red for right through yellow for down. No motion is white.
function flowColour({ mvx, mvy }) {
  const turns = (Math.atan2(mvy, mvx) / (2 * Math.PI) + 1) % 1;
  const share = Math.min(1, Math.hypot(mvx, mvy) / data.flowScale);
  return `rgb(${mixed([255, 255, 255], WHEEL[Math.floor(turns * WHEEL.length)], share)})`;
}

function wheel() {
  const hues = `conic-gradient(from 90deg, ${WHEEL.map((colour) => `rgb(${colour})`)})`;
  const background = `radial-gradient(closest-side, #fff, #fff0), ${hues}`;
  return part("i", "", { background, width: "2.5em", height: "2.5em", borderRadius: "50%" });
}

// The scales are the same in every frame, so that frames can be compared.
const fewest = Math.min(...data.histograms.filter((pairs) => pairs.length).map((pairs) => pairs[0][0]));
const used = (_, mode) => data.histograms[mode].length > 0;
const LAYERS = {
  picture: { legend: [part("span", "Each line runs from a block to its match in the reference frame.")] },
  error: { legend: [part("span", `The size of the prediction's error, times ${data.errorGain}.`)] },
  clocks: heat((block) => (data.blockArea * block.cycles) / (block.w * block.h), fewest, data.cycles.p99, [fewest, `${data.cycles.p99} or more clocks a block`]),
  SAD: heat((block) => block.sad / (block.w * block.h), 0, data.sadScale, [0, `${data.sadScale} or more SAD a pixel`]),
  mode: { colour: (block) => data.palette[block.mode], legend: data.modes.map(swatch).filter(used) },
  flow: { colour: flowColour, alpha: 0.9, legend: [wheel(), part("span", `Its rim is ${data.flowScale} pixels or more.`)] },
  confidence: heat((block) => block.confidence, 192, 255, ["192 or less", "255: all neighbours agree"]),
  moving: { colour: (block) => (block.moving ? "#ff4646" : "#0000"), legend: [part("span", "Cells that move are red.")] },
  skip: { colour: (block) => (block.skip ? "#32c864" : "#0000"), legend: [part("span", "Blocks to skip are green.")] },
};

function draw() {
  const { frame, picture, error, blocks } = view.page;
  const layer = LAYERS[view.layer];
  const { pen, width, height } = surface($("picture"));
  const scale = width / WIDTH;
  pen.drawImage(view.layer === "error" ? error : picture, 0, 0, width, height);
  // On whole pixels of the screen, translucent blocks meet without a seam.
  const snap = (pixels) => Math.round(pixels * scale * devicePixelRatio) / devicePixelRatio;
  const box = ({ x, y, w, h }) => [snap(x), snap(y), snap(x + w) - snap(x), snap(y + h) - snap(y)];
  pen.globalAlpha = layer.alpha ?? 0.55;
  for (const block of layer.colour ? blocks : []) {
    pen.fillStyle = layer.colour(block);
    pen.fillRect(...box(block));
  }
  pen.strokeStyle = "#fff";
  pen.lineWidth = Math.min(1, scale / 2);
  for (const block of $("edges").checked ? blocks : []) pen.strokeRect(...box(block));
  pen.globalAlpha = 1;
  if ($("vectors").checked) drawVectors(pen, blocks, scale, layer.colour ? "#fff" : "#ffdc00");

  const place = frame - data.first;
  const { mean, psnr } = data.timeline;
  $("caption").textContent = `frame ${frame} · ${mean[place].toFixed(1)} clocks · ${psnr[place].toFixed(2)} dB`;
  $("legend").replaceChildren(...layer.legend);
  for (const button of $("layers").children) button.setAttribute("aria-pressed", button.value === view.layer);
  drawTimeline(place);
}

function drawVectors(pen, blocks, scale, colour) {
  const dot = Math.min(1.5, scale);
  pen.lineWidth = Math.min(1.25, scale * 1.25);
  for (const { x, y, w, h, mvx, mvy, intra } of blocks) {
    const [across, down] = [(x + w / 2) * scale, (y + h / 2) * scale];
    pen.fillStyle = intra ? "#ff4646" : colour;
    pen.fillRect(across - dot, down - dot, 2 * dot, 2 * dot);
    if (mvx || mvy) line(pen, pen.fillStyle, across, down, across + mvx * scale, down + mvy * scale);
  }
}

function point(event) {
  const { left, top, width } = $("picture").getBoundingClientRect();
  const [x, y] = [event.clientX - left, event.clientY - top].map((pixels) => (pixels * WIDTH) / width);
  const block = view.page?.blocks.find((b) => x >= b.x && x < b.x + b.w && y >= b.y && y < b.y + b.h);
  const tip = $("tip");
  tip.hidden = !block;
  if (!block) return;
  tip.textContent = [
    `${block.w}×${block.h} at (${block.x}, ${block.y})`,
    `vector (${block.mvx}, ${block.mvy})${block.intra ? ", intra" : ""}${block.skip ? ", skip" : ""}`,
    `SAD ${block.sad}, ${block.points} points, ${data.modes[block.mode]}`,
    `${block.cycles} clocks: ${block.busy} matcher, ${block.starved} fetch`,
    ...("confidence" in block ? [`confidence ${block.confidence}, ${block.moving ? "moving" : "still"}`] : []),
  ].join("\n");
  const beside = (at, size, room) => `${at + 16 + size > room ? at - 16 - size : at + 16}px`;
  tip.style.left = beside(event.clientX, tip.offsetWidth, innerWidth);
  tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
}

function nearest(frame) {
  const distances = data.pages.map((page) => Math.abs(page.frame - frame));
  return distances.indexOf(Math.min(...distances));
}

function redraw() {
  drawHistogram();
  if (view.page) draw();
}

$("picture").style.aspectRatio = `${WIDTH} / ${HEIGHT}`;
$("stage").style.maxWidth = `max(${(72 * WIDTH) / HEIGHT}vh, ${(360 * WIDTH) / HEIGHT}px)`;
$("picture").onpointermove = point;
$("picture").onpointerleave = () => ($("tip").hidden = true);
$("timeline").onclick = (event) => go(nearest(frameAt(event)));
$("slider").oninput = () => go(Number($("slider").value));
$("back").onclick = () => go(view.index - 1);
$("forward").onclick = () => go(view.index + 1);
for (const id of ["vectors", "edges", "format", "fps", "mhz"]) $(id).oninput = redraw;
for (const button of $("layers").children) {
  button.onclick = () => {
    view.layer = button.value;
    redraw();
  };
}
onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (step && !event.target.matches("select, [type=number], [type=range]")) go(view.index + step);
};
onresize = redraw;
redraw();
go(0);
