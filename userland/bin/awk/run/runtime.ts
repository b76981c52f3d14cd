/** What a compiled program is given, and how its three parts are run. */
import { Failure } from "../../../lib/program/errors.ts";
import { writeByteText } from "../../../lib/streams/byte_text.ts";
import { stdout } from "../../../lib/streams/writer.ts";
import { FUNCTIONS } from "./functions.ts";
import { operands } from "./operands.ts";
import { literal, patternOf, substitute, substituted } from "./patterns.ts";
import { record } from "./record.ts";
import { closeOutputs, getline, got, outputFor } from "./streams.ts";
import { subscriptsOf, Table, tables, toKey } from "./table.ts";
import { compare, compareTexts, Input, isTrue, special, toNumber, toText } from "./values.ts";
import type { Value } from "./values.ts";

/** A compiled program. One that has only `BEGIN` reads no input. */
export interface Compiled {
  begin(): void;
  rules(): void;
  end(): void;
  readsInput: boolean;
  setVariable(name: string, value: Value): void;
}

/** These are thrown to leave functions. A rule's own `next` is a `return`. */
const [NEXT, EXIT] = [new Failure("'next' was used outside the rules"), new Error("exit")];

let status = 0;

/** Compiled code knows each of these by its name here. */
export const RUNTIME = {
  ...{ special, tables, record, operands, FUNCTIONS, NEXT, Input, Table },
  ...{ toNumber, toText, toKey, isTrue, compare, compareTexts, subscriptsOf },
  ...{ literal, patternOf, substitute, substituted },
  ...{ stdout, outputFor, writeByteText, getline, got },
  getMainLine(): number {
    const text = operands.next();
    if (text !== undefined) got.text = text;
    return Number(text !== undefined);
  },
  divisor(value: number): number {
    if (value === 0) throw new Failure("division by zero");
    return value;
  },
  /** The array that was passed for a parameter, or a new one if none was. */
  local(passed: Value | Table, name: string): Table {
    if (passed === undefined || passed instanceof Table) return passed ?? new Table();
    throw new Failure(`'${name}' is an array, and cannot be given a scalar`);
  },
  missing(name: string): never {
    throw new Failure(`there is no function '${name}'`);
  },
  exit(code?: number): never {
    if (code !== undefined) status = code & 0xff;
    throw EXIT;
  },
};

/** Runs a program, and gives its status. */
export function run({ begin, rules, end, readsInput }: Compiled): number {
  try {
    untilExit(() => {
      begin();
      if (readsInput) eachRecord(rules);
    });
    untilExit(end);
  } finally {
    closeOutputs();
  }
  return status;
}

function eachRecord(rules: () => void): void {
  for (let text; (text = operands.next()) !== undefined;) {
    record.load(text);
    try {
      rules();
    } catch (thrown) {
      if (thrown !== NEXT) throw thrown;
    }
  }
}

function untilExit(part: () => void): void {
  try {
    part();
  } catch (thrown) {
    if (thrown !== EXIT) throw thrown;
  }
}
