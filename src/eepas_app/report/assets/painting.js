// Draws the map on its canvas.

const INK = "#1c2430";
const LISTED_COLOURS = { precursors: "#00639b", aftershocks: "#a84400" };
const HATCH_GAP = 7; // pixels
const ROOM_PER_TOWN = 16_000; // square pixels
const NAME_REACH = 9; // pixels around a town's mark and name that count as the town

const shareOf = ({ low, high }, value) => Math.log(value / low) / Math.log(high / low);

/** One image pixel for each cell, north first. */
function cellPicture(rates, scale, valueOf) {
  const { rows, columns } = rates;
  const image = new ImageData(columns, rows);
  rates.cells.forEach((index, cell) => {
    const share = Math.min(Math.max(shareOf(scale, valueOf(cell)), 0), 1);
    const at = (rows - 1 - Math.floor(index / columns)) * columns + (index % columns);
    image.data.set([...scale.palette[Math.round(share * (scale.palette.length - 1))], 255], 4 * at);
  });
  const picture = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  picture.getContext("2d").putImageData(image, 0, 0);
  return picture;
}

class Painter {
  named = []; // the towns that are drawn, and where

  constructor(view, rates, { geography, simulated }) {
    Object.assign(this, { view, rates, geography, simulated, pen: view.canvas.getContext("2d") });
  }

  paint({ picture, earthquakes, picked, listed }) {
    const { pen, view } = this;
    view.canvas.width = Math.round(view.width * devicePixelRatio);
    view.canvas.height = Math.round(view.height * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
    this.ground(picture);
    this.graticule();
    this.towns();
    for (const each of earthquakes) {
      if (each.isEarlier) this.disc(each, each.radius, "#78818cd9", "white", 0.8);
      else this.disc(each, each.radius, "#ffffffe6", INK, 1.5);
    }
    if (picked) this.choice(picked, listed);
    if (this.simulated) this.text("SIMULATED", { x: view.width / 2, y: 10 }, "center", "#a84400");
  }

  ground(picture) {
    const { pen, view, geography: { colours, land, lakes, borders } } = this;
    const { west, south, rows, columns, step } = this.rates;
    const [coasts, shores] = [this.path(land), this.path(lakes)];
    const corner = view.pointOf({ longitude: west, latitude: south + rows * step });
    const opposite = view.pointOf({ longitude: west + columns * step, latitude: south });
    pen.fillStyle = colours.sea;
    pen.fillRect(0, 0, view.width, view.height);
    for (const [area, colour] of [[coasts, colours.land], [shores, colours.lake]]) {
      pen.fillStyle = colour;
      pen.fill(area);
    }
    this.hatch();
    pen.imageSmoothingEnabled = false;
    pen.drawImage(picture, corner.x, corner.y, opposite.x - corner.x, opposite.y - corner.y);
    pen.strokeStyle = colours.coast;
    for (const [lines, lineWidth] of [[this.path(borders), 0.5], [shores, 0.5], [coasts, 0.8]]) {
      pen.lineWidth = lineWidth;
      pen.stroke(lines);
    }
  }

  /** The forecast is drawn over it. What stays hatched has none, and is not to be read as low. */
  hatch() {
    const { pen, view: { width, height } } = this;
    Object.assign(pen, { strokeStyle: this.geography.colours.hatch, lineWidth: 1 });
    pen.beginPath();
    for (let x = 0; x < width + height; x += HATCH_GAP) {
      pen.moveTo(x, 0);
      pen.lineTo(x - height, height);
    }
    pen.stroke();
  }

  path(lines) {
    const path = new Path2D();
    for (const line of lines) {
      line.forEach(([longitude, latitude], k) => {
        const { x, y } = this.view.pointOf({ longitude, latitude });
        path[k ? "lineTo" : "moveTo"](x, y);
      });
    }
    return path;
  }

  /** Degrees along the west and south edges. */
  graticule() {
    const { view } = this;
    const [first, last] = [view.placeOf({ x: 0, y: view.height }), view.placeOf({ x: view.width, y: 0 })];
    const rounds = (name) => {
      const least = (last[name] - first[name]) / 5;
      const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(least))).find((n) => n >= least);
      return [0, 1, 2, 3, 4].map((n) => (Math.ceil(first[name] / step) + n) * step);
    };
    for (const longitude of rounds("longitude")) {
      const { x } = view.pointOf({ ...first, longitude });
      if (x > 24 && x < view.width - 24) this.text(meridian(longitude), { x, y: view.height - 8 }, "center", "#56606c");
    }
    for (const latitude of rounds("latitude")) {
      const { y } = view.pointOf({ ...first, latitude });
      if (y > 8 && y < view.height - 20) this.text(parallel(latitude), { x: 3, y }, "left", "#56606c");
    }
  }

  /** The largest whose names fit. */
  towns() {
    const { pen, view } = this;
    const named = (this.named = []);
    for (const town of this.geography.towns) {
      const { x, y } = view.pointOf(town);
      const right = x + 6 + pen.measureText(town.name).width;
      const isCrowded = named.some((n) => x < n.right + 12 && n.x < right + 12 && Math.abs(n.y - y) < 24);
      if (isCrowded || x < 36 || y > view.height - 22 || !view.shows({ x: right, y: y - 8 })) continue;
      this.text(town.name, { x: x + 5, y });
      pen.fillRect(x - 2, y - 2, 4, 4);
      if (named.push({ town, x, y, right }) > (view.width * view.height) / ROOM_PER_TOWN) break;
    }
  }

  /** The town whose mark or name is drawn at that point. */
  townAt(point) {
    const isHit = ({ x, y, right }) => point.x > x - NAME_REACH && point.x < right && Math.abs(point.y - y) < NAME_REACH;
    return this.named.find(isHit)?.town;
  }

  /** The picked place's cell, and the earthquakes behind its rate, numbered as in their table. */
  choice(place, listed) {
    const { pen, view, rates } = this;
    const cell = rates.cellAt(place);
    const centre = cell === undefined ? place : rates.centreOf(cell);
    const { x, y } = view.pointOf(centre);
    const corner = view.pointOf({ longitude: centre.longitude + rates.step / 2, latitude: centre.latitude - rates.step / 2 });
    const [across, down] = [Math.max(corner.x - x, 4), Math.max(corner.y - y, 4)];
    for (const [strokeStyle, lineWidth] of [["white", 4], [INK, 2]]) {
      Object.assign(pen, { strokeStyle, lineWidth });
      pen.strokeRect(x - across, y - down, 2 * across, 2 * down);
    }
    for (const [rank, each] of [...listed.entries()].reverse()) {
      const { x, y } = view.pointOf(each);
      this.disc(each, each.radius, LISTED_COLOURS[each.kind], "white", 1);
      Object.assign(pen, { fillStyle: "white", textAlign: "center" });
      pen.fillText(rank + 1, x, y + 0.5);
    }
  }

  disc(place, radius, fillStyle, strokeStyle, lineWidth) {
    const { x, y } = this.view.pointOf(place);
    const pen = Object.assign(this.pen, { fillStyle, strokeStyle, lineWidth });
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }

  text(words, { x, y }, textAlign = "left", fillStyle = INK) {
    const pen = Object.assign(this.pen, { textAlign, fillStyle, strokeStyle: "#ffffffcc", lineWidth: 3 });
    pen.strokeText(words, x, y);
    pen.fillText(words, x, y);
  }
}

/** Values beyond the ends get the ends' colours, and the labels say so. */
function drawScale(element, scale) {
  const addTick = (value, beyond = "") => {
    const text = `${value < 0.01 ? scientific(value) : threeDigits(value)}${beyond}`;
    const tick = Object.assign(document.createElement("span"), { textContent: text });
    tick.style.left = `${100 * shareOf(scale, value)}%`;
    element.insertBefore(tick, element.lastChild);
    return tick;
  };
  const touch = (left, right) => left.getBoundingClientRect().right + 4 > right.getBoundingClientRect().left;
  element.style.background = `linear-gradient(to right, ${scale.palette.map((rgb) => `rgb(${rgb})`)})`;
  element.replaceChildren();
  addTick(scale.high, "\nor more");
  addTick(scale.low, "\nor less");

  const [low, high] = [scale.low, scale.high].map(Math.log10);
  const factors = high - low < 1.5 ? [1, 2, 5] : high - low < 2.5 ? [1, 3] : [1];
  for (let power = Math.floor(low); power < high; power++) {
    for (const factor of factors) {
      const tick = addTick(factor * 10 ** power);
      if (touch(tick.previousSibling, tick) || touch(tick, tick.nextSibling)) tick.remove();
    }
  }
}
