/**
 * The hard-disk driver: up to four ATA disks, on two channels.
 *
 * It keeps nothing that a successor needs. A new driver resets both channels, which ends whatever
 * the last one left under way, and asks the drives what they are.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import type { BlockDriver } from "../../kernel/abi/block_server.ts";
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { MAX_TRANSFER } from "../../kernel/abi/limits.ts";
import { Disk, type Failure, SECTOR_SIZE } from "../lib/disk.ts";
import { Channel } from "./channel.ts";
import { CAN_DMA_AND_LBA, CAN_LBA48, CHANNELS, Identity, LBA28_COUNT } from "./registers.ts";

const BOUNCE_SIZE = LBA28_COUNT * SECTOR_SIZE;

/** What probing has found out about a drive. */
interface Drive {
  name: string;
  channel: Channel;
  slave: boolean;
  sectors: number;
  hasLba48: boolean;
  writeProtected: boolean;
}

/** The driver of both channels. */
export class HardDiskDriver implements BlockDriver {
  readonly #hardware: Hardware;
  readonly #drives: (Drive | undefined)[] = [];

  /** Finds the disks by polling, and only then turns interrupts on. */
  constructor(hardware: Hardware, busMasterBase: number) {
    this.#hardware = hardware;
    const channels = CHANNELS.map((ports) => new Channel(hardware, ports, busMasterBase));
    for (const channel of channels) {
      channel.reset();
      for (const slave of [false, true]) {
        this.#drives.push(this.#probe(`hdd${this.#drives.length}`, channel, slave));
      }
    }
    for (const channel of channels) channel.enableInterrupts();
  }

  /** 0 is the primary master, 1 its slave, 2 the secondary master and 3 its slave. */
  open(minor: number): BlockDevice | undefined {
    const drive = this.#drives[minor];
    return drive && new HardDisk(this.#hardware, drive);
  }

  #probe(name: string, channel: Channel, slave: boolean): Drive | undefined {
    const answer = channel.identify(slave);
    if (!answer) return undefined;
    const { model, capabilities, commandSets, sectors28, sectors48 } = Identity.at(answer);
    if (~capabilities & CAN_DMA_AND_LBA) {
      return void this.#hardware.log(`${name}: cannot use a disk that lacks DMA or LBA`);
    }
    const hasLba48 = (commandSets & CAN_LBA48) !== 0;
    const sectors = hasLba48 ? sectors48 : sectors28;
    const writeProtected = channel.isWriteProtected(slave);
    // Each word has its first letter in its high byte.
    const words = String.fromCharCode(...model.map((_, at) => model[at ^ 1]!)).trim();
    this.#hardware.log(
      `${name}: ${words}, ${sectors} sectors${writeProtected ? ", read-only" : ""}`,
    );
    return { name, channel, slave, sectors, hasLba48, writeProtected };
  }
}

class HardDisk extends Disk {
  readonly #hardware: Hardware;
  readonly #drive: Drive;
  readonly #bounce: Uint8Array;

  constructor(hardware: Hardware, drive: Drive) {
    super(hardware, drive.name, drive.sectors, drive.writeProtected);
    this.#hardware = hardware;
    this.#drive = drive;
    this.#bounce = hardware.dma.allocate("hdd bounce", BOUNCE_SIZE, SECTOR_SIZE);
  }

  /** A flush gets one try. The one that failed may have dropped data, which a second would hide. */
  sync(): number {
    const { channel, slave } = this.#drive;
    return this.readOnly ? 0 : this.persist(1, () => "flush", () => channel.flushCache(slave));
  }

  protected reach(_sector: number, bytes: Uint8Array): number {
    const isLong = this.#drive.hasLba48 && this.#isReachable(bytes);
    return isLong ? MAX_TRANSFER / SECTOR_SIZE : LBA28_COUNT;
  }

  protected transfer(sector: number, bytes: Uint8Array, writing: boolean): Failure | undefined {
    const { channel, slave } = this.#drive;
    if (this.#isReachable(bytes)) return channel.transfer(slave, sector, bytes, writing);
    const bounce = this.#bounce.subarray(0, bytes.length);
    if (writing) bounce.set(bytes);
    const failure = channel.transfer(slave, sector, bounce, writing);
    if (!writing && !failure) bytes.set(bounce);
    return failure;
  }

  protected reset(): void {
    this.#drive.channel.reset();
  }

  /** Whether DMA can go straight to these bytes. The bus master moves whole 16-bit words. */
  #isReachable(bytes: Uint8Array): boolean {
    const address = this.#hardware.dma.addressOf(bytes);
    return address !== undefined && address % 2 === 0;
  }
}
