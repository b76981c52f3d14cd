/** The 8042's registers, bits and commands, and the replies that both of its devices give. */

export enum Port {
  DATA = 0x60,
  CONTROL = 0x64,
}

export enum Status {
  OUTPUT_FULL = 0x01,
  /** The controller takes a byte at once, so only a strict board ever shows this. */
  INPUT_FULL = 0x02,
  SYSTEM = 0x04,
  LAST_WAS_COMMAND = 0x08,
  UNLOCKED = 0x10,
  FROM_MOUSE = 0x20,
}

/** The first byte of the controller's RAM. */
export enum Configuration {
  KEYBOARD_INTERRUPT = 0x01,
  MOUSE_INTERRUPT = 0x02,
  KEYBOARD_DISABLED = 0x10,
  MOUSE_DISABLED = 0x20,
  /** Turns scancode set 2 into set 1. */
  TRANSLATE = 0x40,
}

/** Nothing is wired to the first two. */
export enum OutputPort {
  NOT_RESET = 0x01,
  A20 = 0x02,
  KEYBOARD_FULL = 0x10,
  MOUSE_FULL = 0x20,
}

export const RAM_SIZE = 0x20;

export enum Command {
  NONE = 0x00,
  /** These two add the address of a byte of RAM. */
  READ_RAM = 0x20,
  WRITE_RAM = 0x60,
  DISABLE_MOUSE = 0xa7,
  ENABLE_MOUSE = 0xa8,
  TEST_MOUSE_PORT = 0xa9,
  SELF_TEST = 0xaa,
  TEST_KEYBOARD_PORT = 0xab,
  DISABLE_KEYBOARD = 0xad,
  ENABLE_KEYBOARD = 0xae,
  READ_INPUT_PORT = 0xc0,
  READ_OUTPUT_PORT = 0xd0,
  WRITE_OUTPUT_PORT = 0xd1,
  WRITE_AS_KEYBOARD = 0xd2,
  WRITE_AS_MOUSE = 0xd3,
  WRITE_TO_MOUSE = 0xd4,
  DISABLE_A20 = 0xdd,
  ENABLE_A20 = 0xdf,
}

/** The controller's own answers. */
export enum Answer {
  PORT_SOUND = 0x00,
  CONTROLLER_SOUND = 0x55,
  INPUT_PORT = 0x80,
}

/** The devices' answers. */
export enum Reply {
  SOUND = 0xaa,
  ACKNOWLEDGE = 0xfa,
  RESEND = 0xfe,
}
