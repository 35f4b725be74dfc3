// The forecasts, by model, window, smallest magnitude and cell.

class Rates {
  constructor(data) {
    this.data = data;
    Object.assign(this, data.raster);
    this.cellAtIndex = new Map(Array.from(this.cells, (index, cell) => [index, cell]));
  }

  /** Undefined outside the region. */
  cellAt({ longitude, latitude }) {
    const column = Math.floor((longitude - this.west) / this.step);
    const row = Math.floor((latitude - this.south) / this.step);
    return column >= 0 && column < this.columns ? this.cellAtIndex.get(row * this.columns + column) : undefined;
  }

  centreOf(cell) {
    const index = this.cells[cell];
    return {
      longitude: this.west + ((index % this.columns) + 0.5) * this.step,
      latitude: this.south + (Math.floor(index / this.columns) + 0.5) * this.step,
    };
  }

  total({ model, window, threshold }) {
    return Math.exp(this.data.models[model].logTotals[window * this.data.thresholds.length + threshold]);
  }

  expected(choice, cell) {
    const { basis, coefficients } = this.data.models[choice.model];
    let logShare = 0;
    basis.forEach((shape, term) => {
      const row = choice.window * basis.length + term;
      logShare += coefficients[row * this.cells.length + cell] * shape[choice.threshold];
    });
    return this.total(choice) * Math.exp(logShare);
  }

  ratio(choice, cell) {
    return this.expected(choice, cell) / this.expected({ ...choice, model: this.data.longTerm }, cell);
  }

  highest(choice) {
    const rates = Array.from(this.cells, (_, cell) => this.expected(choice, cell));
    return rates.indexOf(rates.reduce((most, rate) => Math.max(most, rate)));
  }
}

/** `time` is to the minute, and compares as text with a window's start and end. */
function earthquakeAt({ day, longitude, latitude, magnitude }, i) {
  const time = new Date(Math.round(day[i] * 1440) * 60_000).toISOString().slice(0, 16);
  return { time, date: time.slice(0, 10), longitude: longitude[i], latitude: latitude[i], magnitude: magnitude[i] };
}
