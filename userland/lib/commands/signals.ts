/** The names of signals, which are Linux's. */

/** The kernel sends no signal above this. Those have names only so that scripts can trap them. */
export const LAST_SENDABLE = 30;
export const LAST_SIGNAL = 64;

/** From signal 1 on. */
const NAMES = ("HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT " +
  "CHLD CONT STOP TSTP TTIN TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS").split(" ");
const SYNONYMS = new Map([["IOT", "ABRT"], ["CLD", "CHLD"], ["POLL", "IO"]]);
/** The real-time signals are counted from the nearer end of their range. */
const FIRST_REAL_TIME = 34;

/** A signal's name without `SIG`, if it has one. */
export function signalName(signal: number): string | undefined {
  if (signal < FIRST_REAL_TIME || signal > LAST_SIGNAL) return NAMES[signal - 1];
  const [up, down] = [signal - FIRST_REAL_TIME, LAST_SIGNAL - signal];
  return up <= down ? `RTMIN${up ? `+${up}` : ""}` : `RTMAX${down ? `-${down}` : ""}`;
}

/** The number of a signal spelled `9`, `KILL`, `kill` or `SIGKILL`. */
export function parseSignal(spelling: string): number | undefined {
  if (/^\d+$/.test(spelling)) return Number(spelling) <= LAST_SIGNAL ? Number(spelling) : undefined;
  const written = spelling.toUpperCase().replace(/^SIG/, "");
  const name = SYNONYMS.get(written) ?? written;
  for (let signal = 1; signal <= LAST_SIGNAL; signal++) {
    if (signalName(signal) === name) return signal;
  }
  return undefined;
}
