/** The ways in which editors save one text. */
import { Buffer } from "node:buffer";

/** The bytes of a text that ends in a newline, by the name of each form. */
export function savedForms(text) {
  const windows = text.replaceAll("\n", "\r\n");
  return {
    "plain": Buffer.from(text),
    "no final newline": Buffer.from(text.slice(0, -1)),
    "CR": Buffer.from(text.replaceAll("\n", "\r")),
    "CR LF": Buffer.from(windows),
    "byte-order mark and CR LF": Buffer.from(`\ufeff${windows}`),
    "UTF-16LE": Buffer.from(`\ufeff${windows}`, "utf16le"),
    "UTF-16BE": Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  };
}
