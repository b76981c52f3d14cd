/** The far end of a serial cable, as the modem sees it: a socket or a file. */
import type { Output } from "../../../host/outputs.ts";

/** A call's other party. Reading or writing throws once it has gone. */
export interface Peer {
  /** The next bytes, which are good until the next call, or `undefined` once it sends no more. */
  read(): Promise<Uint8Array | undefined>;
  write(bytes: Uint8Array): Promise<void>;
  /** Says that nothing more will be written. */
  finish(): Promise<void>;
  /** Lets go at once. */
  close(): void;
  /** Throws if it has gone, and sends it no data. Not every peer has a way to. */
  probe?(): Promise<void>;
}

const READ_SIZE = 64 * 1024;

/** A TCP connection that carries the bytes as they are. */
export function socketPeer(socket: Deno.TcpConn): Peer {
  const buffer = new Uint8Array(READ_SIZE);
  let delays = true;
  return {
    async read() {
      const count = await socket.read(buffer);
      return count === null ? undefined : buffer.subarray(0, count);
    },
    async write(bytes) {
      // An echo is one byte, and must not wait for more. Asking fails if the peer has already gone.
      if (delays) socket.setNoDelay(true);
      delays = false;
      await writeAll(socket, bytes);
    },
    finish: () => socket.closeWrite(),
    close() {
      // A write that the peer never takes cannot be cancelled, and must not keep the process alive.
      socket.unref();
      socket.close();
    },
  };
}

/** A file takes all that is sent and sends nothing. It stays open from one call to the next. */
export function filePeer(file: Output, failed: (error: unknown) => void): Peer {
  return {
    read: () => Promise.resolve(undefined),
    async write(bytes) {
      try {
        await writeAll(file, bytes);
      } catch (error) {
        failed(error);
        throw error;
      }
    },
    finish: () => Promise.resolve(),
    close() {},
  };
}

/** Whether some input or output worked. It fails by a peer going away, or a disk filling up. */
export async function succeeds(io: Promise<unknown>): Promise<boolean> {
  try {
    await io;
    return true;
  } catch (error) {
    const { BadResource, Interrupted } = Deno.errors;
    if (error instanceof BadResource || error instanceof Interrupted) return false;
    if (error instanceof Error && "code" in error) return false;
    throw error;
  }
}

async function writeAll(to: Deno.Conn | Output, bytes: Uint8Array): Promise<void> {
  for (let sent = 0; sent < bytes.length;) sent += await to.write(bytes.subarray(sent));
}
