// Distances on the map, and places named by their nearest town.

const KM_PER_DEGREE = 111.2;
const NEAR_KM = 100; // a town further away than this does not name a place
const AT_KM = 3;

const kmPerDegreeEast = (latitude) => KM_PER_DEGREE * Math.cos((latitude * Math.PI) / 180);

/** In km. Good enough over the few hundred km that matter here. */
function offsetBetween(from, to) {
  const east = (to.longitude - from.longitude) * kmPerDegreeEast((from.latitude + to.latitude) / 2);
  const north = (to.latitude - from.latitude) * KM_PER_DEGREE;
  return { east, north, km: Math.hypot(east, north) };
}

/** Such as “14 km NE of Rome”. Undefined if no town is near. */
function nameOfPlace(place, towns) {
  const [nearest] = towns
    .map((town) => ({ town, ...offsetBetween(town, place) }))
    .filter(({ km }) => km < NEAR_KM)
    .sort((a, b) => a.km - b.km);
  if (!nearest || nearest.km < AT_KM) return nearest?.town.name;
  const eighths = Math.round(Math.atan2(nearest.east, nearest.north) / (Math.PI / 4));
  const direction = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"].at(eighths);
  return `${nearest.km.toFixed(0)} km ${direction} of ${nearest.town.name}`;
}

/** East to west, by north to south. */
function sizeOfPixel(degrees, latitude) {
  const sides = [kmPerDegreeEast(latitude), KM_PER_DEGREE].map((km) => km * degrees);
  return `${sides.map((km) => (km < 3 ? km.toPrecision(2) : km.toFixed(0))).join(" × ")} km`;
}
