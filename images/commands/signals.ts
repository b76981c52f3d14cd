/** Ctrl+C and SIGTERM for a command that has something to clean up. */
import { onEndingSignal } from "../../host/signals.ts";

/** Runs `work`, and gives the exit status: its own, or 128 + N if signal N came meanwhile. */
export async function untilSignal(work: (signal: AbortSignal) => Promise<number | void>) {
  const controller = new AbortController();
  const { signal } = controller;
  using _listening = onEndingSignal((status) => controller.abort({ status }));
  let status;
  try {
    status = await work(signal);
    // A loop in a shell script stops only if its command says that it was interrupted.
    // Any wait lets a late signal in, and this one is far quicker to set up than a timer.
    await Deno.stat("/");
  } catch (error) {
    if (error !== signal.reason) throw error;
  }
  return signal.aborted ? signal.reason.status as number : status ?? 0;
}
