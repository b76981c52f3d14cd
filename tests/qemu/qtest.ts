/**
 * QEMU's qtest protocol, spoken synchronously, because a driver's port accesses are plain calls.
 *
 * Deno's pipes to a child are asynchronous only, so the lines go through two named pipes instead.
 */
import { scratch } from "../support/scratch.ts";
import { run } from "../support/tools.ts";

export const QEMU = "qemu-system-i386";

/** A ROM that is zeros but for `cli; hlt; jmp $-1` at the reset vector. */
const BIOS_SIZE = 0x10000;
const RESET_VECTOR = 0xfff0;
const HALT = [0xfa, 0xf4, 0xeb, 0xfd];
/** QEMU outlives a test run that is killed, but not by more than this. */
const LIFETIME = "10m";

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** A PC whose processor is halted, and whose devices answer to us. */
export class Qtest {
  #folder = scratch();
  #chunk = new Uint8Array(1 << 16);
  #unread = "";
  #child;
  #requests;
  #answers;
  #onInterrupt;

  /** `onInterrupt(irq)` hears of each rising edge, during whichever `ask` comes next. */
  constructor(args, onInterrupt) {
    const { path, root } = this.#folder;
    const bios = new Uint8Array(BIOS_SIZE);
    bios.set(HALT, RESET_VECTOR);
    Deno.writeFileSync(path("bios"), bios);
    run("mkfifo", ["requests", "answers"], { cwd: root });
    const machine = "-M pc -m 32 -accel tcg -nodefaults -display none -bios bios";
    const qtest = "-qtest stdio -qtest-log /dev/null <requests >answers 2>errors";
    this.#child = new Deno.Command("sh", {
      args: ["-c", `exec timeout ${LIFETIME} ${QEMU} ${machine} "$@" ${qtest}`, "sh", ...args],
      cwd: root,
    }).spawn();
    this.#requests = Deno.openSync(path("requests"), { write: true });
    this.#answers = Deno.openSync(path("answers"));
    this.#onInterrupt = onInterrupt;
    this.ask("irq_intercept_in ioapic");
  }

  /** Sends one command, and returns what follows the `OK` in its answer. */
  ask(command) {
    const bytes = encoder.encode(`${command}\n`);
    for (let sent = 0; sent < bytes.length;) sent += this.#requests.writeSync(bytes.subarray(sent));
    for (;;) {
      const [first, second, third] = this.#readLine().split(" ");
      if (first === "OK") return second;
      if (first !== "IRQ") throw new Error(`QEMU refused "${command.slice(0, 60)}": ${second}`);
      if (second === "raise") this.#onInterrupt(Number(third));
    }
  }

  /** QEMU writes its disks out as it ends. */
  async close() {
    this.#child.kill();
    this.#requests.close();
    this.#answers.close();
    await this.#child.status;
    this.#folder[Symbol.dispose]();
  }

  #readLine() {
    while (!this.#unread.includes("\n")) {
      const count = this.#answers.readSync(this.#chunk);
      if (!count) {
        throw new Error(`QEMU ended: ${Deno.readTextFileSync(this.#folder.path("errors"))}`);
      }
      this.#unread += decoder.decode(this.#chunk.subarray(0, count));
    }
    const [line] = this.#unread.split("\n", 1);
    this.#unread = this.#unread.slice(line.length + 1);
    return line;
  }
}
