// What the page says of one place: its rate, and why the rate is what it is.

const COMPONENTS = { long_term: "Long-term", precursors: "Precursors", aftershocks: "Aftershocks" };
const NO_FORECAST = "No forecast: this lies outside the region. That does not mean that the risk is low.";

const unbroken = (text) => Object.assign(document.createElement("span"), { className: "unbroken", textContent: text });

class Readout {
  constructor(data, rates) {
    Object.assign(this, { data, rates, why: new Why(data, rates) });
  }

  /** `place` has a longitude and a latitude, and a name if it is a town. */
  describe(place, choice) {
    const { data, rates } = this;
    const cell = rates.cellAt(place);
    const centre = cell === undefined ? place : rates.centreOf(cell);
    const name = place.name ?? nameOfPlace(centre, data.geography.towns);
    const coordinates = (decimals) => `${parallel(centre.latitude, decimals)} ${meridian(centre.longitude, decimals)}`;
    if (cell === undefined) return `${name ?? coordinates(2)}\n${NO_FORECAST}`;
    const size = sizeOfPixel(data.pixelDegrees, centre.latitude);
    const pixel = `${rates.step > data.pixelDegrees ? "Mean pixel" : "Pixel"} of ${size} at ${coordinates()}`;
    const expected = rates.expected(choice, cell);
    const expects = `M ≥ ${data.thresholds[choice.threshold]}, ${data.models[choice.model].label} expects`;
    const numbers = expected < 2 * data.smallestRate ? [`${expects}: next to none`] : [
      `${expects}: ${threeDigits(expected)}`,
      `Chance (Poisson): ${chance(expected)}`,
      `Ratio to the long-term rate: ${threeDigits(rates.ratio(choice, cell))}`,
    ];
    return [name, pixel, ...numbers].filter(Boolean).join("\n");
  }

  /** Fills the panel beside the map. Returns the earthquakes that it lists, for the map to mark. */
  show(place, choice) {
    const cell = place && this.rates.cellAt(place);
    $("readout").textContent = place ? this.describe(place, choice) : "";
    $("why").hidden = cell === undefined || this.rates.expected(choice, cell) < 2 * this.data.smallestRate;
    for (const group of [...$("why-table").tBodies]) group.remove();
    if ($("why").hidden) return [];
    const [isExplained, isNext] = [choice.model in this.data.why, choice.window === this.data.nextWindow];
    $("why-note").textContent = isExplained ? "" : `${this.data.models[choice.model].label} does not say what makes up its rate.`;
    $("why-command").replaceChildren(...this.whyCommand(cell, choice).flatMap((part) => [unbroken(part), " "]));
    $("why-elsewhere").hidden = !isExplained || isNext;
    $("why-table").hidden = !isExplained || !isNext;
    return $("why-table").hidden ? [] : this.tabulate(this.why.components(choice, cell));
  }

  /** In parts, between which a line may break. */
  whyCommand(cell, { model, window, threshold }) {
    const { data, rates } = this;
    const { longitude, latitude } = rates.centreOf(cell);
    const { start, end } = data.windows[window];
    const inUtc = (time) => Date.parse(time.includes("T") ? `${time}Z` : time);
    const flags = {
      lon: trimmed(((longitude + 540) % 360) - 180, 4),
      lat: trimmed(latitude, 4),
      "radius-km": trimmed(rates.step * Math.sqrt((kmPerDegreeEast(latitude) * KM_PER_DEGREE) / Math.PI), 2),
      start,
      days: trimmed((inUtc(end) - inUtc(start)) / 86_400_000, 6),
      magnitude: trimmed(data.thresholds[threshold]),
      "m-max": trimmed(data.largestMagnitude),
      model,
    };
    return ["eepas probability", ...Object.entries(flags).map(([name, value]) => `--${name} ${value}`), "--why"];
  }

  tabulate(components) {
    const listed = [];
    for (const { kind, share, earthquakes } of components) {
      const group = Object.assign($("why-table").createTBody(), { className: kind });
      const heading = group.insertRow();
      heading.append(Object.assign(document.createElement("th"), { colSpan: 4, textContent: COMPONENTS[kind] ?? kind }));
      heading.insertCell().textContent = percent(share);
      for (const each of earthquakes) {
        const number = listed.push({ ...each, kind, radius: 7 });
        const row = group.insertRow();
        for (const text of [number, each.date, magnitudeText(each.magnitude), `${each.km.toFixed(0)} km`, percent(each.share)]) {
          row.insertCell().textContent = text;
        }
      }
      if (earthquakes.length) addRest(group, earthquakes.reduce((rest, each) => rest - each.share, share));
    }
    return listed;
  }
}

function addRest(group, share) {
  const row = group.insertRow();
  row.insertCell();
  Object.assign(row.insertCell(), { colSpan: 3, textContent: "all other earthquakes" });
  row.insertCell().textContent = percent(share);
}
