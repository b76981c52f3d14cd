/** `seq`. It counts in whole units of the smallest decimal place given, so nothing is rounded. */
import { printf } from "../lib/commands/printf.ts";
import { placePoint } from "../lib/format/decimal.ts";
import { Failure, UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { print, stdout } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const NUMBER = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i;

main(() => {
  const args = sys.args.slice(1);
  // A negative number starts the operands, unless it is an option's value.
  const first = args.findIndex((arg, i) =>
    /^-?[\d.i]/.test(arg) && !/^-w?[sf]$|^--[sf]\w*$/.test(args[i - 1] ?? "")
  );
  if (args[first]?.startsWith("-") && !args.includes("--")) args.splice(first, 0, "--");
  const { options, operands } = parseArguments({
    summary: "Print a run of numbers",
    operands: "[FIRST [STEP]] LAST",
    count: [1, 3],
    options: {
      separator: ["s=TEXT", "put this between them, in place of a newline"],
      equalWidth: ["w", "pad them with zeros to one width"],
      format: ["f=FORMAT", "print each with %f, %g or %e, as printf does"],
    },
    optionsFirst: true,
  }, args);
  if (options.format !== undefined && options.equalWidth) throw new UsageError("give -f or -w");
  if (
    options.format?.replaceAll("%%", "").match(/^[^%]*%[-+ #0']*\d*\.?\d*L?[efg][^%]*$/i) === null
  ) {
    throw new UsageError("the format must have one %f, %g or %e");
  }
  const endless = /inf(inity)?$/i.test(operands.at(-1)!);
  const spellings = [...operands];
  const last = parseNumber(operands.pop()!.replace(/inf(inity)?$/i, "1e999"));
  const [start, step] = [parseNumber(operands[0] ?? "1"), parseNumber(operands[1] ?? "1")];
  if (step.units === 0n) throw new UsageError("the step cannot be 0");

  const places = Math.max(start.places, step.places);
  const [from, by] = [rescale(start, places), rescale(step, places)];
  const to = by > 0n ? rescale(last, places) : -rescale({ ...last, units: -last.units }, places);
  const zeros = spellings.map((text) => /^-?0\d+$/.test(text) ? text.length : 0);
  const ends = endless ? [from] : [from, to];
  const width = Math.max(...zeros, ...ends.map((units) => placePoint(units, places).length));
  const separator = options.separator ?? "\n";
  let gap = "";
  for (let units = from; by > 0n ? units <= to : units >= to; units += by) {
    let text = placePoint(units, places);
    if (options.format !== undefined) text = formatted(options.format, text);
    else if (options.equalWidth) {
      text = text.replace(/^-?/, `$&${"0".repeat(Math.max(0, width - text.length))}`);
    }
    stdout.write(gap + text);
    gap = separator;
  }
  if (by > 0n ? from <= to : from >= to) print();
});

/** A number as a count of units of 10^-places. */
interface Decimal {
  units: bigint;
  places: number;
}

function parseNumber(text: string): Decimal {
  if (/^-?0x[\da-f]+$/i.test(text)) text = text.replace(/0x.*/i, (hex) => String(BigInt(hex)));
  const [, sign, whole, fraction = "", exponent = "0"] = NUMBER.exec(text) ?? [];
  if (sign === undefined) throw new UsageError(`invalid number '${text}'`);
  const number = {
    units: BigInt(sign + whole + fraction),
    places: fraction.length - Number(exponent),
  };
  return number.places < 0 ? { units: rescale(number, 0), places: 0 } : number;
}

/** The number in other units, rounded down. */
function rescale({ units, places }: Decimal, wanted: number): bigint {
  const factor = 10n ** BigInt(Math.abs(wanted - places));
  if (wanted >= places) return units * factor;
  return (units < 0n ? units - factor + 1n : units) / factor;
}

function formatted(format: string, number: string): string {
  const { text, problems: [problem] } = printf(["--", format.replaceAll("\\", "\\\\"), number]);
  if (problem !== undefined) throw new Failure(problem);
  return text;
}
