/**
 * Puts the clients of a listening serial port through to its modem, one at a time.
 *
 * TCP does not tell a client that has closed from one that has only finished sending. So a newcomer
 * waits a little behind such a client, and takes its place if nothing is being sent to it.
 */
import { pause, within } from "../../../host/time.ts";
import type { Modem } from "./modem.ts";
import { type Peer, socketPeer, succeeds } from "./peer.ts";

const BUSY = new TextEncoder().encode("The line is busy.\r\n");
/** A client that reconnects at once may be seen to come before it is seen to go. */
const SETTLE_MS = 200;
const QUIET_MS = 2000;
/** Time enough for a caller's last output, the quiet after it, and the hang-up. */
const LONGEST_WAIT_MS = 2 * QUIET_MS + 1000;

/** Serves clients until the listener is closed. `dress` gives the peer that speaks their protocol. */
export async function runSwitchboard(
  listener: Deno.TcpListener,
  modem: Modem,
  dress: (socket: Peer) => Peer,
): Promise<void> {
  const pending = new Set<Promise<void>>();
  let waiting = false;

  async function admit(socket: Peer): Promise<void> {
    // Only one client at a time waits, so no two can find the modem free together.
    if (waiting) return refuse(socket);
    waiting = true;
    const free = await comesFree(modem);
    waiting = false;
    if (free && !modem.closing) await modem.carry(dress(socket));
    else await refuse(socket);
  }

  async function acceptOne(): Promise<void> {
    const client = admit(socketPeer(await listener.accept())).then(() => {
      pending.delete(client);
    });
    pending.add(client);
  }

  while (!modem.closing) {
    // Accepting fails while the host is short of descriptors, which is worth waiting out.
    if (!await succeeds(acceptOne()) && !modem.closing) await pause(SETTLE_MS);
  }
  await Promise.all(pending);
}

async function comesFree(modem: Modem): Promise<boolean> {
  for (let waited = 0; !await within(SETTLE_MS, modem.free); waited += SETTLE_MS) {
    if (!modem.leaving || waited >= LONGEST_WAIT_MS) return false;
    if (modem.quietMs >= QUIET_MS) modem.dropCall();
  }
  return true;
}

async function refuse(socket: Peer): Promise<void> {
  const tell = async (): Promise<void> => {
    await socket.write(BUSY);
    await socket.finish();
    // Closing with input unread would reset the connection, and the client might never see why.
    while (await socket.read());
  };
  await within(SETTLE_MS, succeeds(tell()));
  socket.close();
}
