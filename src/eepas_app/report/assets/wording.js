// Numbers and places as a reader expects them.

const trimmed = (value, decimals = 3) => String(Number(value.toFixed(decimals)));

function threeDigits(value) {
  if (value >= 0.001 && value < 1e6) return Number(value.toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 });
  return scientific(value);
}

function scientific(value) {
  const [factor, power] = value.toExponential(2).split("e");
  const raised = [...power.replace("+", "")].map((sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)]);
  return `${Number(factor) === 1 ? "" : `${Number(factor)}×`}10${raised.join("")}`;
}

function chance(expected) {
  const probability = -Math.expm1(-expected);
  if (probability > 0.99) return "over 99%";
  return probability < 1e-5 ? `1 in ${threeDigits(1 / probability)}` : `${threeDigits(100 * probability)}%`;
}

function percent(share) {
  if (share < 0.001) return "under 0.1%";
  return `${(100 * share).toFixed(share < 0.0995 ? 1 : 0)}%`;
}

function degrees(value, sides, decimals = 4) {
  const size = trimmed(Math.abs(value), decimals);
  return `${size}°${size % 180 ? sides[Number(value < 0)] : ""}`;
}

const meridian = (longitude, decimals) => degrees(((longitude + 540) % 360) - 180, "EW", decimals);
const parallel = (latitude, decimals) => degrees(latitude, "NS", decimals);
const magnitudeText = (magnitude) => trimmed(magnitude, 2).replace(/^-?\d+$/, "$&.0");
const earthquakeText = ({ magnitude, date }) => `M ${magnitudeText(magnitude)} on ${date}`;
