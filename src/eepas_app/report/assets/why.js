// What makes up a cell's rate in the next window, from the data of report/why.py.

const GAUSSIAN_REACH = 6; // standard deviations
const LISTED = 4; // earthquakes of each kind
const SMALLEST_LISTED_SHARE = 0.002;

/** A standard Gaussian's mass between two values, by Simpson's rule. */
function gaussianMassBetween(from, to) {
  const [low, high] = [Math.max(from, -GAUSSIAN_REACH), Math.min(to, GAUSSIAN_REACH)];
  if (low >= high) return 0;
  const parts = 2 * Math.ceil(2 * (high - low));
  const step = (high - low) / parts;
  let sum = 0;
  for (let k = 0; k <= parts; k++) {
    sum += (k % parts ? 2 + 2 * (k % 2) : 1) * Math.exp(-0.5 * (low + k * step) ** 2);
  }
  return (sum * step) / 3 / Math.sqrt(2 * Math.PI);
}

/** The mass of kernel `k` in a rectangle, whose sides are in km from the kernel's centre. */
const KERNEL_MASS = {
  gaussian({ logBandwidth }, k, { west, east, south, north }) {
    const sigma = Math.exp(logBandwidth[k]);
    return gaussianMassBetween(west / sigma, east / sigma) * gaussianMassBetween(south / sigma, north / sigma);
  },

  /** Of d / (2π (r² + d²)^1.5): the solid angle that the rectangle fills from the height d, over 2π. */
  power_law({ logBandwidth, logElongation, strike }, k, { west, east, south, north }) {
    const [d, stretch] = [Math.exp(logBandwidth[k]), Math.exp(logElongation[k] / 2)];
    const [sin, cos] = [Math.sin(strike[k]), Math.cos(strike[k])];
    const corners = [[west, south], [east, south], [east, north], [west, north]].map(([x, y]) => {
      const [across, along] = [(x * cos - y * sin) * stretch, (x * sin + y * cos) / stretch];
      return { across, along, slant: Math.hypot(across, along, d) };
    });
    const halfAngles = corners.map((a, n) => {
      const b = corners[(n + 1) % 4];
      const [cross, dot] = [a.across * b.along - a.along * b.across, a.across * b.across + a.along * b.along];
      return Math.atan2(cross, (a.slant + d) * (b.slant + d) + dot);
    });
    return halfAngles.reduce((sum, angle) => sum + angle) / Math.PI;
  },
};

class Why {
  constructor(data, rates) {
    Object.assign(this, { data, rates });
  }

  /** The components, largest first, each with its share and the earthquakes that add most to it. */
  components(choice, cell) {
    const { sources } = this.data.why[choice.model];
    return Object.entries(this.shares(choice, cell))
      .map(([kind, share]) => ({ kind, share, earthquakes: kind in sources ? this.strongest(sources[kind], choice, cell) : [] }))
      .sort((a, b) => b.share - a.share);
  }

  shares(choice, cell) {
    const { shares, factorsOnPpe } = this.data.why[choice.model];
    if (shares) return Object.fromEntries(Object.entries(shares).map(([kind, byCell]) => [kind, byCell[cell]]));
    if (!factorsOnPpe) return { long_term: 1 };
    const fromPpe = factorsOnPpe[choice.threshold] * this.rates.expected({ ...choice, model: "ppe" }, cell);
    const share = Math.min(fromPpe / this.rates.expected(choice, cell), 1);
    return { long_term: share, precursors: 1 - share };
  }

  strongest(sources, choice, cell) {
    const { earthquakes, kernels, law, bySize } = sources;
    const centre = this.rates.centreOf(cell);
    const [halfWide, halfHigh] = [kmPerDegreeEast(centre.latitude), KM_PER_DEGREE].map((km) => (km * this.rates.step) / 2);
    const added = new Float64Array(earthquakes.day.length);
    kernels.earthquake.forEach((i, k) => {
      const from = {
        longitude: earthquakes.longitude[i] + kernels.degreesEast[k],
        latitude: earthquakes.latitude[i] + kernels.degreesNorth[k],
      };
      const { east, north } = offsetBetween(from, centre);
      const sides = { west: east - halfWide, east: east + halfWide, south: north - halfHigh, north: north + halfHigh };
      added[i] += Math.exp(kernels.logExpected[k]) * KERNEL_MASS[law](kernels, k, sides);
    });
    // Without `bySize`, every source foretells the same mix of sizes, so one threshold serves all.
    const pixels = (this.rates.step / this.data.pixelDegrees) ** 2;
    const whole = pixels * this.rates.expected(bySize ? choice : { ...choice, threshold: 0 }, cell);
    const above = (i) => (bySize ? shareAbove(bySize, earthquakes.magnitude[i], choice.threshold) : 1);
    return Array.from(added, (number, i) => ({ i, share: (number * above(i)) / whole }))
      .filter(({ share }) => share >= SMALLEST_LISTED_SHARE)
      .sort((a, b) => b.share - a.share)
      .slice(0, LISTED)
      .map(({ i, share }) => {
        const earthquake = earthquakeAt(earthquakes, i);
        return { ...earthquake, share, km: offsetBetween(earthquake, centre).km };
      });
  }
}

/** Of what a precursor of that magnitude foretells, the share at or above the threshold. */
function shareAbove({ smallest, step, rows, logShares }, magnitude, threshold) {
  const place = Math.min(Math.max((magnitude - smallest) / step, 0), rows - 1);
  const [below, above] = [Math.floor(place), Math.ceil(place)].map((row) => logShares[threshold * rows + row]);
  return Math.exp(below + (place % 1) * (above - below));
}
