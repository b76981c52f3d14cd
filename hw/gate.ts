/**
 * How a pause holds a driver: before a port access, and so with no chip's lock in its hands.
 *
 * Drivers, students' too, time their chips with `performance.now()`. In a driver that has been held,
 * that leaves out the time for which it was, so no pause looks like a device that does not answer.
 */
import { Stop } from "../kernel/abi/ipc/trace.ts";
import type { Server } from "../kernel/abi/server.ts";

let hasOwnClock = false;

/** Waits for as long as a pause holds this driver. Only traced work comes here. */
export function passGate(server: Server): void {
  server.gate(Stop.PORT);
  if (hasOwnClock || server.heldMs === 0) return;
  hasOwnClock = true;
  const { timeOrigin } = performance;
  const now = performance.now.bind(performance);
  Object.defineProperties(performance, {
    now: { value: () => now() - server.heldMs },
    // The sum of the two is the time that all threads agree on, which traces and the timer go by.
    timeOrigin: { get: () => timeOrigin + server.heldMs },
  });
}
