/** The VGA's ports and registers, and what a BIOS puts in them for 80×25 colour text. */

export enum Port {
  /** Takes an index and then a value, by turns. */
  ATTRIBUTE_INDEX = 0x3c0,
  ATTRIBUTE_DATA = 0x3c1,
  /** Written, it is the miscellaneous output register. */
  INPUT_STATUS_0 = 0x3c2,
  SEQUENCER_INDEX = 0x3c4,
  SEQUENCER_DATA = 0x3c5,
  DAC_READ_INDEX = 0x3c7,
  DAC_WRITE_INDEX = 0x3c8,
  DAC_DATA = 0x3c9,
  MISCELLANEOUS = 0x3cc,
  GRAPHICS_INDEX = 0x3ce,
  GRAPHICS_DATA = 0x3cf,
  CRTC_INDEX = 0x3d4,
  CRTC_DATA = 0x3d5,
  INPUT_STATUS_1 = 0x3da,
}

export enum Crtc {
  OVERFLOW = 0x07,
  MAXIMUM_SCAN_LINE = 0x09,
  CURSOR_START = 0x0a,
  CURSOR_END = 0x0b,
  START_HIGH = 0x0c,
  START_LOW = 0x0d,
  CURSOR_HIGH = 0x0e,
  CURSOR_LOW = 0x0f,
  RETRACE_END = 0x11,
}

export enum CursorStart {
  SCAN_LINE = 0x1f,
  DISABLE = 0x20,
}

export enum InputStatus {
  BLANKING = 0x01,
  VERTICAL_RETRACE = 0x08,
}

/** In RETRACE_END: locks the registers up to OVERFLOW, all but that one's `LINE_COMPARE`. */
export const PROTECT = 0x80;
export const LINE_COMPARE = 0x10;
/** The bit of the attribute index above these turns the screen on. */
export const ATTRIBUTE_INDEX_BITS = 0x1f;
/** 256 colours of three parts, each of six bits. */
export const DAC_PARTS = 3;
export const DAC_SIZE = 256 * DAC_PARTS;
export const DAC_BITS = 0x3f;

/** Mode 3, but with bright backgrounds in place of blinking. */
export const TEXT_MODE = {
  miscellaneous: 0x67,
  sequencer: "0300030002",
  graphics: "0000000000100e00ff",
  attribute: "000102030405140738393a3b3c3d3e3f04000f0800",
  crtc: "5f4f50825581bf1f004f0d0e000000009c8e8f281f96b9a3ff",
};
