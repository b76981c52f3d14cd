/** The host's signals that ask a command to end. A command that listens for them can end cleanly. */
import { SIGNALLED } from "../kernel/abi/syscalls.ts";

const EVERYWHERE = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 };
/** Ctrl+Break is what Windows has for Ctrl+\. Deno throws for a signal that the host lacks. */
const SIGNALS = Deno.build.os === "windows"
  ? { ...EVERYWHERE, SIGBREAK: EVERYWHERE.SIGQUIT }
  : { ...EVERYWHERE, SIGALRM: 14, SIGXCPU: 24 };

/** Tells `listener` of each, with the exit status that stands for it, until it is disposed of. */
export function onEndingSignal(listener: (status: number) => void): Disposable {
  const listening = new DisposableStack();
  for (const [name, number] of Object.entries(SIGNALS) as [Deno.Signal, number][]) {
    const hear = (): void => listener(SIGNALLED + number);
    Deno.addSignalListener(name, hear);
    listening.defer(() => Deno.removeSignalListener(name, hear));
  }
  return listening;
}
