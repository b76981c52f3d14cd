/** Exercise 25: process 1, which starts what /disk/etc/inittab lists and then never ends. */
import { Mode, readText, sys } from "hornero/system";

const IDLE_MS = 60_000;

const nothing = sys.open("/null", Mode.READ);
const log = sys.open("/log", Mode.WRITE);
/** The command of each child that is to be started again, by its process id. */
const respawning = new Map<number, string[]>();

for (const line of readText("/disk/etc/inittab").split("\n")) {
  const [action, ...command] = line.trim().split(/\s+/);
  if (action === "once" || action === "respawn") start(command, action === "respawn");
}

for (;;) {
  const pid = sys.reap(-1, { status: 0 });
  if (pid < 0) sys.sleep(IDLE_MS);
  const command = respawning.get(pid);
  respawning.delete(pid);
  if (command) start(command, true);
}

function start(args: string[], respawns: boolean): void {
  const name = args[0] ?? "";
  const path = name.startsWith("/") ? name : `/disk/bin/${name}.pso`;
  const pid = sys.run(path, { args, descriptors: [nothing, log, log] });
  if (pid >= 0 && respawns) respawning.set(pid, args);
}
