/**
 * Who holds which opening, for those that are the kernel's: devices, pipes and all that is inherited.
 *
 * The last holder to let go has the opening destroyed. When a process ends, the kernel lets go in its
 * name, and also destroys the openings that it kept to itself.
 */
import { Errno } from "../abi/errno.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { type Opening, RING } from "../abi/ipc/opening.ts";
import type { Channel } from "../abi/ipc/channel.ts";
import { Caller, type KernelDevice, type Result } from "../abi/kernel_device.ts";
import { MAX_DESCRIPTORS, MAX_PIPES } from "../abi/limits.ts";
import { Request } from "../abi/requests.ts";
import { FileKind } from "../abi/stat.ts";
import { Mode } from "../abi/syscalls.ts";
import type { Outbox } from "../servers/outbox.ts";
import { Ring } from "./ring.ts";

/** A process, as far as its openings go. */
export interface Holder {
  readonly held: Set<Opening>;
  readonly slot: { readonly endpoint: { readonly number: number } } | undefined;
}

/** What the kernel keeps about one of its openings. */
export interface Holding {
  holders: number;
  /** What it stands for, if the kernel is also its server. */
  device?: KernelDevice;
  /** The wait that a poll of `device` has begun, and then its outcome until somebody asks or reads. */
  polled?: Result | undefined;
  /** While it is a group's terminal: who gets its signals, and the wait for the next. */
  terminal?: { deliver(signal: number): void; watcher: Caller; watching: Promise<void> };
}

/** The kernel's openings. */
export class Holdings {
  readonly #all = new Map<Opening, Holding>();
  /** The keys of those whose servers are destroying them. */
  readonly #doomed = new Set<number>();
  /** The pipes that have an end open, by number. */
  readonly #rings: (Ring | undefined)[] = [];

  constructor(private readonly channel: Channel, private readonly outbox: Outbox) {}

  /** What the kernel keeps about an opening, if `holder` has it. */
  of(holder: Holder, opening: Opening | undefined): Holding | undefined {
    return opening && holder.held.has(opening) ? this.#all.get(opening) : undefined;
  }

  /** Makes an opening, with no holder yet, for a device that the kernel serves. */
  adopt(device: KernelDevice, server = KERNEL, handle = 0): Opening {
    const opening = this.channel.openings.add(KERNEL, server, handle, device.class, device.mode);
    opening.path = device.path;
    this.#all.set(opening, { holders: 0, device });
    return opening;
  }

  /** Lets `holder` have an opening, and returns its key. */
  grant(holder: Holder, opening: Opening): number {
    const holding = this.#all.get(opening) ?? { holders: 0 };
    this.#all.set(opening, holding);
    if (!holder.held.has(opening)) holding.holders++;
    holder.held.add(opening);
    return opening.key;
  }

  /** The same for a key that a driver has given, now or earlier. A failure is passed on. */
  grantKey(holder: Holder, key: number): number {
    const opening = this.#doomed.has(key) ? undefined : this.channel.openings.find(key);
    return opening ? this.grant(holder, opening) : key < 0 ? key : -Errno.ENXIO;
  }

  /** One of `holder`'s openings, which from now on is the kernel's and so can be granted to others. */
  share(holder: Holder, key: number): Opening | undefined {
    const opening = this.channel.openings.find(key);
    if (opening && opening.owner === holder.slot?.endpoint.number) {
      opening.owner = KERNEL;
      this.grant(holder, opening);
    }
    return this.of(holder, opening) && opening;
  }

  /** Makes a pipe, and returns the keys of its reading and writing ends. */
  openPipe(holder: Holder): number[] {
    // The trap sees to this too, but no process may take all the pipes that there are.
    if (holder.held.size > MAX_DESCRIPTORS) return [-Errno.EMFILE, -Errno.EMFILE];
    let number = 0;
    while (this.#rings[number]) number++;
    if (number === MAX_PIPES) return [-Errno.ENFILE, -Errno.ENFILE];
    const ring = this.#rings[number] = new Ring(this.channel.memory, number);
    ring.reset();
    const flush = (): number => {
      if (ring.broken) this.#rings[number] = undefined;
      ring.break();
      this.channel.wake(ring.waiters);
      return 0;
    };
    return [Mode.READ, Mode.WRITE].map((mode) =>
      this.grant(
        holder,
        this.adopt({ class: FileKind.PIPE, path: "pipe", mode, flush }, RING, number),
      )
    );
  }

  release(holder: Holder, opening: Opening | undefined, caller: Caller): Result {
    const holding = this.of(holder, opening);
    if (!opening || !holding) return -Errno.EBADF;
    holder.held.delete(opening);
    if (--holding.holders > 0) return 0;
    this.#all.delete(opening);
    if (!holding.device) return this.#destroy(opening, holding, caller);
    opening.free();
    return holding.device.flush?.(caller) ?? 0;
  }

  /** Takes back all that an ended process had. None of its messages may still be out. */
  async releaseAll(holder: Holder): Promise<void> {
    const endpoint = holder.slot?.endpoint.number;
    if (endpoint) {
      for (const { key } of this.channel.openings.of(endpoint)) this.share(holder, key);
    }
    for (const opening of holder.held) await this.release(holder, opening, new Caller());
  }

  /** Frees whatever a thread that was stopped dead may have been holding up. */
  mendAfter(endpoint: number): void {
    for (const ring of this.#rings) ring?.unlock(endpoint);
    this.channel.wakeAll();
  }

  async #destroy(opening: Opening, { terminal }: Holding, caller: Caller): Promise<number> {
    const { key, server } = opening;
    this.#doomed.add(key);
    terminal?.watcher.cancel();
    if (terminal) await terminal.watching;
    const { result } = await this.outbox.send(server, { type: Request.CLOSE, a: key }, caller);
    // A server that has been given up on frees nothing.
    this.channel.openings.find(key)?.free();
    this.#doomed.delete(key);
    return result;
  }
}
