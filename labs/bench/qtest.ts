/**
 * QEMU's qtest protocol, spoken synchronously, because a driver's port accesses are plain calls.
 *
 * Deno's pipes to a child are asynchronous only, so the lines go through two named pipes instead.
 * They are in a folder, by which one thread can start QEMU and another can talk to it.
 */
import { join } from "node:path";

export const QEMU = "qemu-system-i386";
/** All the commands that starting it takes. */
export const QEMU_TOOLS: string[] = [QEMU, "mkfifo", "timeout"];

/** A ROM that is zeros but for `cli; hlt; jmp $-1` at the reset vector. */
const BIOS_SIZE = 0x10000;
const RESET_VECTOR = 0xfff0;
const HALT = [0xfa, 0xf4, 0xeb, 0xfd];
/** QEMU outlives a parent that is killed, but not by more than this. */
const LIFETIME = "10m";

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** An image, and the drive that it goes in. */
export interface QemuDisk {
  drive: string;
  path: string;
  readOnly?: boolean;
}

/** Starts a PC whose processor is halted, with no devices but the chipset's and those named. */
export function startQemu(folder: string, disks: QemuDisk[], args: string[]): AsyncDisposable {
  const bios = new Uint8Array(BIOS_SIZE);
  bios.set(HALT, RESET_VECTOR);
  Deno.writeFileSync(join(folder, "bios"), bios);
  makePipes(folder, ["requests", "answers"]);
  const machine = "-M pc -m 32 -accel tcg -nodefaults -display none -bios bios";
  const qtest = "-qtest stdio -qtest-log /dev/null <requests >answers 2>errors";
  const line = `exec timeout ${LIFETIME} ${QEMU} ${machine} "$@" ${qtest}`;
  const child = new Deno.Command("sh", {
    args: ["-c", line, "sh", ...disks.flatMap(driveArguments), ...args],
    cwd: folder,
  }).spawn();
  let ended = false;
  const status = child.status.then(() => void (ended = true));
  return {
    /** QEMU writes its disks out as it ends. */
    [Symbol.asyncDispose](): Promise<void> {
      if (!ended) child.kill();
      return status;
    },
  };
}

export function makePipes(folder: string, names: string[]): void {
  if (names.length > 0) new Deno.Command("mkfifo", { args: names, cwd: folder }).outputSync();
}

function driveArguments({ drive, path, readOnly }: QemuDisk): string[] {
  const bus = drive.startsWith("fdd") ? "floppy" : "ide";
  const file = `format=raw,file=${path.replaceAll(",", ",,")},readonly=${readOnly ? "on" : "off"}`;
  return ["-drive", `if=${bus},index=${drive.at(-1)},${file}`];
}

/** The line to the QEMU that was started in a folder. */
export class Qtest {
  readonly #chunk = new Uint8Array(1 << 16);
  readonly #requests: Deno.FsFile;
  readonly #answers: Deno.FsFile;
  #unread = "";

  /** `onInterrupt` hears of each rising edge, during whichever `ask` comes next. */
  constructor(readonly folder: string, readonly onInterrupt: (irq: number) => void) {
    this.#requests = Deno.openSync(join(folder, "requests"), { write: true });
    this.#answers = Deno.openSync(join(folder, "answers"));
    this.ask("irq_intercept_in ioapic");
  }

  /** Sends one command, and returns what follows the `OK` in its answer. */
  ask(command: string): string {
    const bytes = encoder.encode(`${command}\n`);
    for (let sent = 0; sent < bytes.length;) sent += this.#requests.writeSync(bytes.subarray(sent));
    for (;;) {
      const [first, second = "", third] = this.#readLine().split(" ");
      if (first === "OK") return second;
      if (first !== "IRQ") throw new Error(`QEMU refused "${command.slice(0, 60)}": ${second}`);
      if (second === "raise") this.onInterrupt(Number(third));
    }
  }

  close(): void {
    this.#requests.close();
    this.#answers.close();
  }

  #readLine(): string {
    while (!this.#unread.includes("\n")) {
      const count = this.#answers.readSync(this.#chunk);
      if (!count) {
        throw new Error(`QEMU ended: ${Deno.readTextFileSync(join(this.folder, "errors"))}`);
      }
      this.#unread += decoder.decode(this.#chunk.subarray(0, count));
    }
    const [line = ""] = this.#unread.split("\n", 1);
    this.#unread = this.#unread.slice(line.length + 1);
    return line;
  }
}
