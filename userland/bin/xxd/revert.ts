/** Turning a dump back into bytes. */
import { Failure } from "../../lib/program/errors.ts";
import { eachLine } from "../../lib/streams/byte_text.ts";
import type { Reader } from "../../lib/streams/reader.ts";
import type { Writer } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";

const ZEROS = new Uint8Array(4096);

/** Each row goes to its address plus `shift`, so a few rows can patch a file. */
export function revertRows(input: Reader, output: Writer, columns: number, shift: number): void {
  let at = 0;
  eachLine(input, (line) => {
    // Two spaces, or anything else that is no digit, part the bytes from their text.
    const [, address, digits] = /^\W*([\da-f]+)\b[:\s]\s*((?:[\da-f]{2}\s?)*)/i.exec(line) ?? [];
    if (address === undefined) return;
    const bytes = bytesIn(digits!).subarray(0, columns);
    const wanted = parseInt(address, 16) + shift;
    moveTo(output, at, wanted);
    output.write(bytes);
    at = wanted + bytes.length;
  });
}

/** For a dump that has only digits. */
export function revertPlain(input: Reader, output: Writer, shift: number): void {
  let odd = "";
  moveTo(output, 0, shift);
  eachLine(input, (line) => {
    const digits = odd + line.replace(/[ \t\r]/g, "");
    output.write(bytesIn(digits));
    odd = /^[\da-f]*$/i.test(digits) && digits.length % 2 ? digits.at(-1)! : "";
  });
}

function bytesIn(digits: string): Uint8Array {
  return Uint8Array.from(digits.match(/[\da-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));
}

function moveTo(output: Writer, at: number, wanted: number): void {
  if (wanted === at) return;
  output.flush();
  if (sys.seek(output.fd, wanted) >= 0) return;
  if (wanted < at) throw new Failure(`${output.name}: cannot go back to address ${wanted}`);
  for (; at < wanted; at += ZEROS.length) output.write(ZEROS.subarray(0, wanted - at));
}
