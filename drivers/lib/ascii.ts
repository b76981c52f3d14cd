/** The ASCII codes to which terminals give a meaning. */

export enum Ascii {
  NUL = 0x00,
  CONTROL_C = 0x03,
  CONTROL_D = 0x04,
  BELL = 0x07,
  BACKSPACE = 0x08,
  TAB = 0x09,
  LINE_FEED = 0x0a,
  VERTICAL_TAB = 0x0b,
  FORM_FEED = 0x0c,
  RETURN = 0x0d,
  CONTROL_U = 0x15,
  CONTROL_W = 0x17,
  CANCEL = 0x18,
  SUBSTITUTE = 0x1a,
  ESCAPE = 0x1b,
  SPACE = 0x20,
  DELETE = 0x7f,
}

/** The columns from one tab stop to the next. */
export const TAB_WIDTH = 8;

/** Whether a byte of UTF-8 goes on with a character rather than starting one. */
export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
