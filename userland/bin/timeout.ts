/** `timeout`. The command leads a process group, so that all that it has started ends with it. */
import { check } from "../../kernel/abi/errno.ts";
import { Clock, Signal, SIGNALLED } from "../../kernel/abi/syscalls.ts";
import { parseSignal } from "../lib/commands/signals.ts";
import { parseDuration } from "../lib/format/quantities.ts";
import { startOrExit } from "../lib/processes/launch.ts";
import { UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main, warn } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

const TIMED_OUT = 124;
const FAILED = 125;
const PASSED_ON = [Signal.HANGUP, Signal.INTERRUPT, Signal.QUIT, Signal.TERMINATE];
const LONGEST_NAP_MS = 60 * 60 * 1000;

main(() => {
  const { options, operands: [duration = "", ...command] } = parseArguments({
    summary: "Run a command, and end it if it takes too long",
    operands: "TIME COMMAND [ARGUMENT]...",
    count: [2],
    options: {
      signal: ["s=SIGNAL", "send this, not TERM"],
      killAfter: ["k=TIME", "send KILL if it still runs this much later"],
      preserveStatus: ["", "give the command's status even then, not 124"],
      foreground: ["", "signal only the command itself"],
      verbose: ["v", "say what is sent"],
    },
    optionsFirst: true,
    notes: "TIME is seconds, such as 0.5, or ends in m, h or d. 0 is for ever.",
  });
  let signal = parseSignal(options.signal ?? "TERM");
  if (signal === undefined) throw new UsageError(`invalid signal '${options.signal}'`);
  let grace = parseDuration(options.killAfter ?? "0") || Infinity;
  const time = () => sys.clock(Clock.MONOTONIC);
  let deadline = time() + (parseDuration(duration) || Infinity);
  const takeSignals = () => sys.catchSignals(Signal.CHILD, ...PASSED_ON);

  takeSignals();
  const pid = startOrExit(command, { newGroup: !options.foreground });
  const send = (signal: number) => {
    if (options.verbose) warn(`sending signal ${signal} to '${command[0]}'`);
    sys.kill(options.foreground ? pid : -pid, signal);
  };
  let late = false;
  for (const ended = { status: 0 };;) {
    const came = takeSignals();
    if (check(sys.reap(pid, ended, false)) > 0) {
      const killed = ended.status === SIGNALLED + Signal.KILL;
      return late && !options.preserveStatus && !killed ? TIMED_OUT : ended.status;
    }
    PASSED_ON.filter((signal) => came & 1 << signal).forEach(send);
    if (time() >= deadline) {
      send(signal);
      [late, signal, deadline, grace] = [true, Signal.KILL, time() + grace, Infinity];
    }
    // Any of the signals, and so the command's end, cuts this short.
    sys.sleep(Math.min(Math.max(deadline - time(), 0), LONGEST_NAP_MS));
  }
}, FAILED);
