/** The endings of `split`'s files, which sort in the order that they are made. */
import { Failure } from "../../lib/program/errors.ts";

/**
 * Counts from `first` in `width` digits. If the endings may `grow`, the highest digit is kept to
 * lead longer ones, so that `yz` is followed by `zaaa`.
 */
export function* endings(digits: string, width: number, first: number, grow: boolean) {
  const base = digits.length;
  for (let lead = "";; lead += digits.at(-1), width++) {
    const count = (grow ? base - 1 : base) * base ** (width - 1);
    for (let number = first; number < count; number++) {
      const places = [...number.toString(base).padStart(width, "0")];
      yield lead + places.map((place) => digits[parseInt(place, base)]).join("");
    }
    if (!grow) throw new Failure("the endings have run out: give a larger -a");
  }
}
