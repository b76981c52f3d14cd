/**
 * Floating-point numbers in C's `%f`, `%e` and `%g` forms.
 *
 * `toFixed` will not do: it rounds a half up where C rounds it to even, and gives up at 1e21.
 */

const SMALLEST_PLAIN_EXPONENT = -4;

/** A finite number that is not negative, in the form that `letter` names. */
export function formatDecimal(value: number, letter: string, precision: number): string {
  if (letter === "f") return fixed(value, precision);
  if (letter === "e") return scientific(value, precision);
  const places = Math.max(precision, 1) - 1;
  const exponent = exponentOf(value, places);
  const plain = exponent >= SMALLEST_PLAIN_EXPONENT && exponent <= places;
  const text = plain ? fixed(value, places - exponent) : scientific(value, places);
  return text.replace(/(?:\.0*|(\.\d*?)0+)(?=e|$)/, "$1");
}

/** A whole number of units of 10^-places, written with its decimal point. */
export function placePoint(units: bigint, places: number): string {
  if (units < 0n) return `-${placePoint(-units, places)}`;
  const digits = String(units).padStart(places + 1, "0");
  return places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits;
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
  let denominator = 10n ** BigInt(Math.max(-places, 0));
  for (; !Number.isInteger(value); value *= 2) denominator *= 2n;
  const numerator = BigInt(value) * 10n ** BigInt(Math.max(places, 0));
  const whole = numerator / denominator;
  const excess = numerator % denominator * 2n - denominator;
  return excess > 0n || excess === 0n && whole % 2n === 1n ? whole + 1n : whole;
}
