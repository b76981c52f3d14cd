/** `kill`, for the program and for the shell's built-in. */
import { describeErrno, Errno } from "../../../kernel/abi/errno.ts";
import { Signal, SIGNALLED } from "../../../kernel/abi/syscalls.ts";
import { basename } from "../files/path.ts";
import type { Outcome } from "./printf.ts";
import { readTable } from "../processes/proc.ts";
import * as sys from "../sys.ts";

/** Linux's names, from signal 1 on. */
const NAMES = "HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD";
const LAST_SIGNAL = 30;
const LARGEST_PID = 2 ** 31 - 1;

/** Does `kill [-SIGNAL | -s SIGNAL] PID|-GROUP|NAME...` or `kill -l [SIGNAL]...`. */
export function kill(args: string[]): Outcome {
  const targets = [...args];
  if (targets[0] === "-l") return list(targets.slice(1));
  let spelling = String(Signal.TERMINATE);
  if (targets[0] === "-s") spelling = targets.splice(0, 2)[1] ?? "";
  // A lone negative number can only be a group, since a signal needs somebody to go to.
  else if (/^-[^-]/.test(targets[0] ?? "") && !/^-\d+$/.test(targets.join(" "))) {
    spelling = targets.shift()!.slice(1);
  }
  if (targets[0] === "--") targets.shift();

  const signal = parseSignal(spelling);
  if (signal === undefined) return { text: "", problems: [`'${spelling}': no such signal`] };
  if (targets.length === 0) return { text: "", problems: ["missing operand"] };
  const problems = targets.flatMap((target) => {
    const pids = /^-?\d+$/.test(target) ? [Number(target)] : pidsNamed(target);
    const results = pids.filter((pid) => Math.abs(pid) <= LARGEST_PID)
      .map((pid) => sys.kill(pid, signal));
    const worst = results.length > 0 ? Math.min(...results) : -Errno.ESRCH;
    return worst < 0 ? [`${target}: ${describeErrno(worst)}`] : [];
  });
  return { text: "", problems };
}

/** The number of a signal spelled `9`, `KILL`, `kill` or `SIGKILL`. */
export function parseSignal(spelling: string): number | undefined {
  if (/^\d+$/.test(spelling)) return Number(spelling) <= LAST_SIGNAL ? Number(spelling) : undefined;
  return NAMES.split(" ").indexOf(spelling.toUpperCase().replace(/^SIG/, "")) + 1 || undefined;
}

function list(spellings: string[]): Outcome {
  const outcome: Outcome = { text: spellings.length > 0 ? "" : `${NAMES}\n`, problems: [] };
  for (const spelling of spellings) {
    const answer = /^\d+$/.test(spelling)
      ? NAMES.split(" ")[Number(spelling) % SIGNALLED - 1]
      : parseSignal(spelling);
    if (answer) outcome.text += `${answer}\n`;
    else outcome.problems.push(`'${spelling}': no such signal`);
  }
  return outcome;
}

/** Every server and process of that name, but the caller. A server's command is `[name]`. */
function pidsNamed(name: string): number[] {
  const self = sys.getpid();
  return readTable("processes").filter(({ COMMAND }) => {
    const program = basename(COMMAND.split(" ")[0]!);
    return program.replace(/^\[|\]$|\.(pso|wasm)$/g, "") === name;
  }).map(({ PID }) => Number(PID)).filter((pid) => pid !== self);
}
