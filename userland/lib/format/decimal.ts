/**
 * Floating-point numbers in C's `%f`, `%e`, `%g` and `%a` forms.
 *
 * `toFixed` will not do: it rounds a half up where C rounds it to even, and gives up at 1e21.
 */

const SMALLEST_PLAIN_EXPONENT = -4;
const FRACTION_HEX_DIGITS = 13;

/**
 * A finite number that is not negative, in the form that `letter` names. `keepsPoint` is C's `#`:
 * there is always a point, and `g` keeps its zeros.
 */
export function formatDecimal(
  value: number,
  letter: string,
  precision: number,
  keepsPoint = false,
): string {
  const form = letter === "f" ? fixed : letter === "e" ? scientific : general;
  const text = form(value, precision);
  if (keepsPoint) return text.includes(".") ? text : text.replace(/(?=e|$)/, ".");
  return form === general ? text.replace(/(?:\.0*|(\.\d*?)0+)(?=e|$)/, "$1") : text;
}

/** The same in the form `%a`, less its `0x`. With no `precision` it is exact. */
export function formatHexadecimal(value: number, precision?: number): string {
  let power = value === 0 ? 0 : Math.floor(Math.log2(value));
  if (value !== 0 && value / 2 ** power < 1) power--;
  let digits = (value / 2 ** power).toString(16);
  if (precision !== undefined) {
    const kept = Math.min(precision, FRACTION_HEX_DIGITS);
    const units = scale(value / 2 ** power * 16 ** kept, 0).toString(16).padEnd(precision + 1, "0");
    digits = precision === 0 ? units : `${units[0]}.${units.slice(1)}`;
  }
  return `${digits}p${power < 0 ? "" : "+"}${power}`;
}

/** A whole number of units of 10^-places, written with its decimal point. */
export function placePoint(units: bigint, places: number): string {
  if (units < 0n) return `-${placePoint(-units, places)}`;
  const digits = String(units).padStart(places + 1, "0");
  return places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits;
}

function general(value: number, precision: number): string {
  const places = Math.max(precision, 1) - 1;
  const exponent = exponentOf(value, places);
  const plain = exponent >= SMALLEST_PLAIN_EXPONENT && exponent <= places;
  return plain ? fixed(value, places - exponent) : scientific(value, places);
}

function fixed(value: number, places: number): string {
  return placePoint(scale(value, places), places);
}

function scientific(value: number, places: number): string {
  const exponent = exponentOf(value, places);
  const power = (exponent < 0 ? "-" : "+") + String(Math.abs(exponent)).padStart(2, "0");
  return `${placePoint(scale(value, places - exponent), places)}e${power}`;
}

/** The power of ten of a number's first digit, once it is rounded to `places` more. */
function exponentOf(value: number, places: number): number {
  if (value === 0) return 0;
  let exponent = Math.floor(Math.log10(value)) - 1;
  while (String(scale(value, places - exponent)).length > places + 1) exponent++;
  return exponent;
}

/** `value` × 10^places, exactly, rounded to the nearest whole number and a half to even. */
function scale(value: number, places: number): bigint {
  // Doubles will do where their error cannot reach a half.
  const near = value * 10 ** places;
  if (near < 1e12 && Math.abs(near % 1 - 0.5) > 1e-3) return BigInt(Math.round(near));
  let denominator = 10n ** BigInt(Math.max(-places, 0));
  for (; !Number.isInteger(value); value *= 2) denominator *= 2n;
  const numerator = BigInt(value) * 10n ** BigInt(Math.max(places, 0));
  const whole = numerator / denominator;
  const excess = numerator % denominator * 2n - denominator;
  return excess > 0n || excess === 0n && whole % 2n === 1n ? whole + 1n : whole;
}
