/**
 * `init`, process 1: the only program that comes with the kernel. It starts all others from files.
 *
 * It never ends, and whatever the table says there is a way to get a console: Enter on the art.
 */
import { Errno } from "../kernel/abi/errno.ts";
import { Mode, Signal } from "../kernel/abi/syscalls.ts";
import { type Entry, readInittab } from "./init/inittab.ts";
import { NOTICES } from "./init/login.ts";
import { log, opensConsole, reapAll, start } from "./init/services.ts";
import * as sys from "./lib/sys.ts";

const ENVIRONMENT = { PATH: "/disk/bin", HOME: "/disk/home", PWD: "/disk" };
/** More problems than this would push each other off the screen. */
const MAX_NOTICES = 8;
const MAX_NOTICE_LENGTH = 160;
const IDLE_MS = 60_000;

const CONSOLE: Entry = { label: "console", command: "console --motd", respawns: false };
const SERIAL_SHELL: Entry = { label: "COM1", command: "console --motd /serial0", respawns: true };

for (const [name, value] of Object.entries(ENVIRONMENT)) sys.environment.set(name, value);
startTable();
if (sys.args.includes("--serial-shell")) start(SERIAL_SHELL);
supervise();

function startTable(): void {
  const { entries, problems } = readInittab();
  problems.forEach(log);
  if (problems.length > 0) {
    const notices = problems.slice(0, MAX_NOTICES).map((text) => text.slice(0, MAX_NOTICE_LENGTH));
    if (problems.length > MAX_NOTICES) notices.push("dmesg shows more");
    sys.environment.set(NOTICES, notices.map((notice) => `init: ${notice}`).join("\n"));
    if (!entries.some(opensConsole)) entries.unshift(CONSOLE);
  }
  for (const entry of entries) start(entry);
  sys.environment.delete(NOTICES);
}

/** Sleeps in a read of `/splash`, which Enter on the art ends, and so does a child's death. */
function supervise(): never {
  const splash = sys.open("/splash", Mode.READ);
  const line = new Uint8Array(1);
  for (;;) {
    sys.catchSignals(Signal.CHILD);
    reapAll();
    const count = sys.read(splash, line);
    if (count > 0) start(CONSOLE);
    // With no console driver there are still children to look after.
    else if (count !== -Errno.EINTR) sys.sleep(IDLE_MS);
  }
}
