// Ties the map to its controls, from the data that report/explorer.py embeds.

const $ = (id) => document.getElementById(id);
const data = await unpackWithin(JSON.parse($("explorer-data").textContent));
$("still").hidden = true;
$("live").hidden = false;

const rates = new Rates(data);
const readout = new Readout(data, rates);
const { towns } = data.geography;
const earthquakes = Array.from(data.earthquakes.day, (_, i) => earthquakeAt(data.earthquakes, i));
const scene = { scale: null, picture: null, earthquakes: [], picked: undefined, listed: [] };
const greatestZoom = Math.max((data.frame.north - data.frame.south) / rates.step / 6, 2);
const view = new View($("map"), data.frame, greatestZoom, repaint);
const MOST_EARLIER = 150; // earthquakes; more would hide the rates
const painter = new Painter(view, rates, data);

const chosen = () => ({ model: $("model").value, window: $("window").valueAsNumber, threshold: Number($("threshold").value) });
const highestPlace = () => rates.centreOf(rates.highest(chosen()));

/** Whatever changes the map outdates the tooltip. */
function repaint() {
  $("tip").hidden = true;
  painter.paint(scene);
}

/** Those of the window on top of the earlier ones, and small ones on top of large. */
function earthquakesOf({ window, threshold }) {
  const { start, end } = data.windows[window];
  const since = String(start.slice(0, 4) - data.yearsBefore).padStart(4, "0") + start.slice(4);
  const sorted = earthquakes
    .filter(({ time, magnitude }) => time >= since && time < end && magnitude > data.thresholds[threshold] - 1e-6)
    .map((each) => {
      const isEarlier = each.time < start;
      return { ...each, isEarlier, radius: (isEarlier ? 0.6 : 1) * (4.5 + 3 * (each.magnitude - data.thresholds[0])) };
    })
    .sort((a, b) => b.isEarlier - a.isEarlier || b.magnitude - a.magnitude);
  return sorted.filter((each, rank) => !each.isEarlier || rank < MOST_EARLIER);
}

/** One scale serves all models and windows, so that they compare. */
function scaleOf({ threshold }) {
  const scale = data.scales[$("layer").value];
  if ($("layer").value === "ratio") return scale;
  const next = { model: data.lead, window: data.nextWindow };
  const share = rates.total({ ...next, threshold }) / rates.total({ ...next, threshold: 0 });
  const [low, high] = [scale.low, scale.high].map((end) => Number((share * end).toPrecision(1)));
  return { ...scale, low, high };
}

function show() {
  const choice = chosen();
  const isRatio = $("layer").value === "ratio";
  scene.scale = scaleOf(choice);
  scene.picture = cellPicture(rates, scene.scale, (cell) => (isRatio ? rates.ratio(choice, cell) : rates.expected(choice, cell)));
  scene.earthquakes = earthquakesOf(choice);
  writeCaptions(choice, isRatio);
  drawScale($("scale"), scene.scale);
  if ($("town").value === "highest") goTo(highestPlace());
  else pick(scene.picked);
}

function writeCaptions(choice, isRatio) {
  const { start, end, scored } = data.windows[choice.window];
  const isNext = choice.window === data.nextWindow;
  const span = `${start} to ${end}`.replace(/T(\d\d:\d\d)\S*/g, " $1") + (`${start}${end}`.includes("T") ? " UTC" : "");
  $("shown").textContent = $("dates").textContent = `${isNext ? "Next window" : "Window"}: ${span}`;

  const came = scene.earthquakes.filter((each) => !each.isEarlier && each.magnitude < data.largestMagnitude).length;
  const expected = `${threeDigits(rates.total(choice))} of M ≥ ${data.thresholds[choice.threshold]}`;
  const isOver = Date.parse($("outlook").dataset.end) <= Date.now();
  const outcome = scored ? `; ${came || "none"} came` : !isNext ? "; not scored" : isOver ? " (window over)" : "";
  $("total").textContent = `${data.models[choice.model].label} expects ${expected}${outcome}.`;
  $("quantity").textContent = [
    isRatio ? `Ratio to the long-term rate (${data.models[data.longTerm].label}).` : `Expected per ${data.pixelDegrees}° pixel.`,
    "Hatched: no forecast.",
    `White: the window’s earthquakes. Grey: the largest earthquakes in the ${data.yearsBefore} years before.`,
  ].join(" ");
  $("window").setAttribute("aria-valuetext", span);
  $("map").setAttribute("aria-label", `${data.simulated ? "SIMULATED. " : ""}Map. ${$("shown").textContent}`);
  $("next").disabled = isNext;
}

function isWithin(reach, place, point) {
  const { x, y } = view.pointOf(place);
  return Math.hypot(x - point.x, y - point.y) <= reach;
}

const placeAt = (point) => painter.townAt(point) ?? view.placeOf(point);

function hover(point) {
  const tip = $("tip");
  tip.hidden = !point || !view.shows(point);
  if (tip.hidden) return;
  const place = placeAt(point);
  const earthquake = [...scene.earthquakes, ...scene.listed.toReversed()].findLast((each) => isWithin(each.radius + 2, each, point));
  const isPicked = scene.picked && rates.cellAt(place) === rates.cellAt(scene.picked);
  const [strongest] = isPicked ? scene.listed.toSorted((a, b) => b.share - a.share) : [];
  tip.textContent = [
    earthquake && earthquakeText(earthquake),
    readout.describe(place, chosen()),
    strongest && `Adds most: ${earthquakeText(strongest)}`,
  ].filter(Boolean).join("\n");
  const above = point.y - tip.offsetHeight - 14;
  tip.style.left = `${Math.max(Math.min(point.x - tip.offsetWidth / 2, view.width - tip.offsetWidth), 0)}px`;
  tip.style.top = `${above < 0 ? point.y + 22 : above}px`;
}

function pick(place) {
  scene.picked = place;
  scene.listed = readout.show(place, chosen());
  repaint();
}

function goTo(place) {
  pick(place);
  if (place) view.reveal(place);
}

function moveTo(window) {
  $("window").value = window;
  show();
}

function listTowns() {
  const sorted = [...towns.entries()].sort(([, a], [, b]) => a.name.localeCompare(b.name));
  for (const [label, isInside] of [["In the region", true], ["Outside the region", false]]) {
    const group = Object.assign(document.createElement("optgroup"), { label });
    for (const [index, town] of sorted) {
      if ((rates.cellAt(town) !== undefined) === isInside) group.append(new Option(town.name, index));
    }
    if (group.children.length) $("town").append(group);
  }
}

function onControl({ target }) {
  if (target !== $("town")) return show();
  goTo(target.value === "highest" ? highestPlace() : towns[target.value]);
}

function onArrow(east, north, pans) {
  if (pans) return view.pan((-east * view.width) / 5, (north * view.height) / 5);
  const cell = scene.picked && rates.cellAt(scene.picked);
  const from = cell === undefined ? undefined : rates.centreOf(cell);
  const next = from && { longitude: from.longitude + east * rates.step, latitude: from.latitude + north * rates.step };
  $("town").value = "";
  goTo(!from ? highestPlace() : rates.cellAt(next) === undefined ? from : next);
  $("readout").scrollIntoView({ block: "nearest" });
}

function zoomAtChoice(factor) {
  const point = scene.picked && view.pointOf(scene.picked);
  view.zoomBy(factor, point && view.shows(point) ? point : undefined);
}

const actions = {
  "zoom-in": () => zoomAtChoice(2),
  "zoom-out": () => zoomAtChoice(0.5),
  "zoom-whole": () => view.zoomBy(0),
  earlier: () => moveTo(chosen().window - 1),
  later: () => moveTo(chosen().window + 1),
  next: () => moveTo(data.nextWindow),
};
const keys = {
  ArrowLeft: (event) => onArrow(-1, 0, event.shiftKey),
  ArrowRight: (event) => onArrow(1, 0, event.shiftKey),
  ArrowUp: (event) => onArrow(0, 1, event.shiftKey),
  ArrowDown: (event) => onArrow(0, -1, event.shiftKey),
  "+": actions["zoom-in"],
  "=": actions["zoom-in"],
  "-": actions["zoom-out"],
  Home: actions["zoom-whole"],
  PageUp: actions.earlier,
  PageDown: actions.later,
  Escape() {
    $("town").value = "";
    pick(undefined);
  },
};

for (const [id, act] of Object.entries(actions)) $(id).addEventListener("click", act);
$("place").addEventListener("change", onControl);
$("window").addEventListener("input", show);
$("map").addEventListener("keydown", (event) => {
  if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  keys[event.key](event);
});
view.follow({
  hover,
  pick(point) {
    const place = placeAt(point);
    $("town").value = place.name ? towns.indexOf(place) : "";
    pick(place);
    hover(point);
  },
});
new ResizeObserver(() => {
  view.measure();
  drawScale($("scale"), scene.scale);
  repaint();
}).observe($("map"));
listTowns();
show();
