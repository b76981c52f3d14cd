/** Exercise 26: opens a console, and runs the program that each line names. */
import { decodeText, encodeText, Mode, sys } from "hornero/system";

const LONGEST_LINE = 4096;

const fd = sys.open("/console", Mode.READ | Mode.WRITE);
const line = new Uint8Array(LONGEST_LINE);

for (;;) {
  say("> ");
  const count = sys.read(fd, line);
  if (count <= 0) break;
  const args = decodeText(line, 0, count).trim().split(/\s+/);
  if (args[0] === "") continue;
  const pid = sys.run(`/disk/bin/${args[0]}.pso`, { args, descriptors: [fd, fd, fd] });
  if (pid < 0) say(`${args[0]}: no such program\n`);
  else sys.wait(pid);
}

function say(text: string): void {
  sys.write(fd, encodeText(text));
}
