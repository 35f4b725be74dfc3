// Draws one window's forecast on a canvas, from the data that report/viewer.py embeds.
const source = document.getElementById("viewer-data");
const data = JSON.parse(source.textContent);
const viewer = document.getElementById("viewer");
const canvas = viewer.querySelector("canvas");
const slider = document.getElementById("window");
const [rows, columns] = data.shape;
const MARGIN = { left: 52, right: 18, top: 22, bottom: 66 };
const INK = "#1c2430";

async function unpack(layer) {
  const packed = Uint8Array.from(atob(layer.changes), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const levels = new Uint8Array(await new Response(stream).arrayBuffer());
  for (let i = rows * columns; i < levels.length; i++) levels[i] += levels[i - rows * columns];
  layer.levels = levels;
}

function picture(layer, number) {
  const image = new ImageData(columns, rows);
  const levels = layer.levels.subarray(number * rows * columns, (number + 1) * rows * columns);
  levels.forEach((level, i) => level && image.data.set([...layer.palette[level - 1], 255], 4 * i));
  const cells = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  cells.getContext("2d").putImageData(image, 0, 0);
  return cells;
}

function drawMap(pen, width, height, layer, number) {
  const place = ([x, y]) => [x * width, y * height];
  const trace = (lines) => {
    const path = new Path2D();
    for (const line of lines) {
      path.moveTo(...place(line[0]));
      for (const point of line) path.lineTo(...place(point));
    }
    return path;
  };
  const coasts = trace(data.coasts);
  const [[left, top], [right, bottom]] = data.corners.map(place);

  pen.save();
  pen.beginPath();
  pen.rect(0, 0, width, height);
  pen.clip();
  pen.fillStyle = data.colours.sea;
  pen.fill();
  pen.fillStyle = data.colours.land;
  pen.fill(coasts);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(picture(layer, number), left, top, right - left, bottom - top);
  pen.strokeStyle = data.colours.coast;
  pen.lineWidth = 0.4;
  pen.stroke(trace(data.borders));
  pen.lineWidth = 0.8;
  pen.stroke(coasts);
  pen.fillStyle = "#ffffffd9";
  pen.strokeStyle = INK;
  pen.lineWidth = 1.3;
  for (const target of data.windows[number].targets.toSorted((a, b) => b.magnitude - a.magnitude)) {
    pen.beginPath();
    pen.arc(...place(target.at), 4 + 3 * (target.magnitude - data.smallestTarget), 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }
  pen.restore();
}

function drawAxes(pen, width, height) {
  pen.strokeRect(0, 0, width, height);
  pen.textAlign = "center";
  for (const [x, text] of data.meridians) {
    pen.fillRect(x * width, height, 1, 4);
    pen.fillText(text, x * width, height + 14);
  }
  pen.textAlign = "right";
  for (const [y, text] of data.parallels) {
    pen.fillRect(-4, y * height, 4, 1);
    pen.fillText(text, -7, y * height);
  }
}

function drawScale(pen, width, top, layer) {
  const gradient = pen.createLinearGradient(0, 0, width, 0);
  layer.palette.forEach((colour, i, all) => gradient.addColorStop(i / (all.length - 1), `rgb(${colour})`));
  pen.textAlign = "center";
  for (const [x, text] of layer.ticks) {
    pen.fillRect(x * (width - 1), top + 12, 1, 4);
    pen.fillText(text, x * width, top + 25);
  }
  pen.fillStyle = gradient;
  pen.fillRect(0, top, width, 12);
  pen.strokeRect(0, top, width, 12);
}

function describe({ start, end, scored, expected, targets }, number) {
  const largest = Math.max(...targets.map((target) => target.magnitude)).toFixed(1);
  const observed = targets.length ? `${targets.length}, up to M ${largest}` : "none";
  return [
    `${start} to ${end} (${number + 1} of ${data.windows.length})`,
    `Expected: EEPAS ${expected.eepas?.toPrecision(3)}, PPE ${expected.ppe?.toPrecision(3)}`,
    scored ? `Observed: ${observed}` : "Not scored: the catalog does not cover it",
  ];
}

function show() {
  const name = viewer.querySelector("input[name=layer]:checked").value;
  const number = slider.valueAsNumber;
  const lines = describe(data.windows[number], number);
  const quantity = document.getElementById("quantity");
  quantity.textContent = quantity.dataset[name === "ratio" ? "ratio" : "rate"];
  document.getElementById("window-summary").textContent = lines.join("\n");
  slider.setAttribute("aria-valuetext", lines[0]);
  canvas.setAttribute("aria-label", `${source.dataset.label} Map, ${name}: ${lines.join(". ")}`.trim());
  draw(data.layers[name], number);
}

function draw(layer, number) {
  const whole = canvas.clientWidth;
  const width = whole - MARGIN.left - MARGIN.right;
  const height = width * data.heightOverWidth;
  canvas.width = whole * devicePixelRatio;
  canvas.height = (height + MARGIN.top + MARGIN.bottom) * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.translate(MARGIN.left, MARGIN.top);
  drawMap(pen, width, height, layer, number);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
  Object.assign(pen, { fillStyle: INK, strokeStyle: "#78818c" });
  drawAxes(pen, width, height);
  drawScale(pen, width, height + 32, layer);
  Object.assign(pen, { font: "bold 12px system-ui, sans-serif", fillStyle: "#d55e00", textAlign: "right" });
  pen.fillText(source.dataset.label, width, -10);
}

function step(by) {
  slider.valueAsNumber += by;
  show();
}

await Promise.all(Object.values(data.layers).map(unpack));
viewer.hidden = false;
document.getElementById("no-viewer").hidden = true;
viewer.addEventListener("input", show);
document.getElementById("earlier").addEventListener("click", () => step(-1));
document.getElementById("later").addEventListener("click", () => step(1));
viewer.addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (by && !event.target.matches("input")) { // the slider and the radio buttons have their own keys
    event.preventDefault();
    step(by);
  }
});
addEventListener("resize", show);
show();
