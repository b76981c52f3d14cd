/** `kill`, for the program and for the shell's built-in. */
import { describeErrno, Errno } from "../../../kernel/abi/errno.ts";
import { Signal, SIGNALLED } from "../../../kernel/abi/syscalls.ts";
import { basename } from "../files/path.ts";
import type { Outcome } from "./printf.ts";
import { readTable } from "../processes/proc.ts";
import { LAST_SIGNAL, parseSignal, signalName } from "./signals.ts";
import * as sys from "../sys.ts";

const LARGEST_PID = 2 ** 31 - 1;

/**
 * Does `kill [-SIGNAL | -s SIGNAL] PID|-GROUP|NAME...` or `kill -l [SIGNAL]...`. `resolve` turns a
 * name that only the caller knows into one of those.
 */
export function kill(args: string[], resolve = (target: string) => target): Outcome {
  const targets = [...args];
  const [, option = "", attached] = /^(-[ln]|-s(?!ig|egv|top|ys|tkflt)|--list|--signal)=?(.+)?$/s
    .exec(targets[0] ?? "") ?? [];
  if (option) targets.splice(0, 1, ...attached === undefined ? [] : [attached]);
  if (option.includes("-l")) return list(targets.filter((target) => target !== "--"));
  let spelling = String(Signal.TERMINATE);
  if (option) spelling = targets.shift() ?? "";
  // A lone negative number can only be a group, since a signal needs somebody to go to.
  else if (/^-[^-]/.test(targets[0] ?? "") && !/^-\d+$/.test(targets.join(" "))) {
    spelling = targets.shift()!.slice(1);
  }
  if (targets[0] === "--") targets.shift();

  const signal = parseSignal(spelling);
  if (signal === undefined) return misuse(`'${spelling}': no such signal`);
  if (signalName(signal) === "STOP") return misuse("STOP: there is no job control");
  if (targets.length === 0) return misuse("missing operand");
  const problems = targets.map(resolve).flatMap((target) => {
    const pids = /^-?\d+$/.test(target) ? [Number(target)] : pidsNamed(target);
    const results = pids.filter((pid) => Math.abs(pid) <= LARGEST_PID)
      .map((pid) => sys.kill(pid, signal));
    const worst = results.length > 0 ? Math.min(...results) : -Errno.ESRCH;
    return worst < 0 ? [`${target}: ${describeErrno(worst)}`] : [];
  });
  return { text: "", problems };
}

function misuse(problem: string): Outcome {
  return { text: "", problems: [problem], isMisuse: true };
}

function list(spellings: string[]): Outcome {
  const all = Array.from({ length: LAST_SIGNAL }, (_, index) => signalName(index + 1) ?? []).flat();
  let text = spellings.length > 0 ? "" : `${all.join("\n")}\n`;
  for (const spelling of spellings) {
    const answer = /^\d+$/.test(spelling)
      ? signalName(Number(spelling) % SIGNALLED)
      : parseSignal(spelling);
    if (!answer) return { ...misuse(`'${spelling}': no such signal`), text };
    text += `${answer}\n`;
  }
  return { text, problems: [] };
}

/** Every server and process of that name, but the caller. A server's command is `[name]`. */
function pidsNamed(name: string): number[] {
  const self = sys.getpid();
  return readTable("processes").filter(({ COMMAND }) => {
    const program = basename(COMMAND.split(" ")[0]!);
    return program.replace(/^\[|\]$|\.(pso|wasm)$/g, "") === name;
  }).map(({ PID }) => Number(PID)).filter((pid) => pid !== self);
}
