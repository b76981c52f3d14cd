/**
 * The wiring: which drivers and file servers there are, and which names lead to them.
 *
 * A new driver is one line in `DRIVERS`. No server is started here. Most start only when first
 * asked for something, so a machine pays only for the hardware that it uses.
 */
import type { DiskServerOptions } from "../fs/server/disk_server.ts";
import type { BoardMemory } from "../hw/board.ts";
import { FileKind } from "../kernel/abi/stat.ts";
import type { Mount } from "../kernel/files/mount.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { ServerLink, ServerSpec } from "../kernel/servers/link.ts";
import { MAX_SERVERS } from "../kernel/abi/limits.ts";
import type { Drive, FoundVolume } from "./drives.ts";
import type { Faults } from "./faults.ts";
import { OptionError } from "./options.ts";

/** Each driver's folder under `drivers/`, and its devices in the order of their minor numbers. */
const DRIVERS: Record<string, string[]> = {
  con: ["console", "splash"],
  serial: ["serial0", "serial1", "serial2", "serial3"],
  fdd: ["fdd0", "fdd1"],
  hdd: ["hdd0", "hdd1", "hdd2", "hdd3"],
};

/** The host's folder that `/host` shows. */
export interface Share {
  folder: string;
  readOnly: boolean;
}

/** Code that takes the place of some of the system's own, as a student's does. */
export interface Substitutes {
  /** Where that code is. The machine must stay able to read it. */
  folder: string;
  /** What to run as a driver, such as `hdd`, or for a format, such as `fat12`. */
  server(part: string, own: ServerSpec): ServerSpec;
  /** Changes the kernel, before it has any process. */
  alter(kernel: Kernel): void;
}

/** What there is to wire. */
export interface Parts {
  board: BoardMemory;
  drives: Drive[];
  root: FoundVolume;
  share: Share | undefined;
  faults: Faults;
  substitutes?: Substitutes | undefined;
}

/** Tells the kernel of every server, device and volume. Returns the root's mount. */
export function wire(kernel: Kernel, parts: Parts): Mount {
  const { board, drives, root, share, faults, substitutes } = parts;

  function addServer(
    name: string,
    folder: string,
    spec: Pick<ServerSpec, "kind" | "options"> & Partial<ServerSpec>,
    part = name,
  ): ServerLink {
    const own: ServerSpec = {
      name,
      entry: new URL(`../${folder}/worker.ts`, import.meta.url),
      permissions: "none",
      faults: faults.servers.filter(({ server }) => server === name),
      ...spec,
    };
    return kernel.addServer(substitutes?.server(part, own) ?? own);
  }

  function mount(
    { readOnly }: Drive,
    volume: FoundVolume,
    driver: ServerLink,
    minor: number,
  ): void {
    const { name, type, partition } = volume;
    if (kernel.servers.all.length >= MAX_SERVERS - Object.keys(DRIVERS).length && volume !== root) {
      return kernel.log.add(`${name} is not mounted: there are too many volumes`, true);
    }
    const options: DiskServerOptions = {
      disk: { endpoint: driver.endpoint.number, minor },
      partition,
    };
    const folder = type.startsWith("ext") ? "fs/ext2" : "fs/fat";
    const server = addServer(`fs-${name}`, folder, { kind: "files", options, needs: driver }, type);
    const path = volume === root ? "/disk" : `/mnt/${name}`;
    kernel.mount({ path, device: name, type, readOnly }, server);
  }

  for (const [name, devices] of Object.entries(DRIVERS)) {
    const driver = addServer(name, `drivers/${name}`, { kind: "driver", options: { board } });
    for (const [minor, device] of devices.entries()) {
      const isDisk = name === "fdd" || name === "hdd";
      const drive = drives.find(({ drive }) => drive === device);
      const kind = isDisk ? FileKind.BLOCK_DEVICE : FileKind.CHAR_DEVICE;
      const volumes = drive?.volumes ?? [];
      if (isDisk && !drive) continue;
      kernel.addDevice(`/${device}`, { driver, minor, kind, mounted: volumes.length > 0 });
      for (const volume of volumes) mount(drive!, volume, driver, minor);
    }
  }

  if (share) {
    const { folder, readOnly } = share;
    const statfs = Deno.permissions.querySync({ name: "sys", kind: "statfs" }).state === "granted";
    const permissions = { read: [folder], write: !readOnly && [folder], sys: statfs && ["statfs"] };
    const server = addServer("fs-host", "fs/host", { kind: "files", options: share, permissions });
    kernel.mount({ path: "/host", device: "host", type: "host", readOnly }, server);
  }

  const names = kernel.servers.all.map(({ spec }) => spec.name);
  for (const { kind, server, every } of faults.servers) {
    if (names.includes(server)) continue;
    throw new OptionError(
      `--fault ${kind}:${server}:${every}: the servers are ${names.join(", ")}`,
    );
  }
  substitutes?.alter(kernel);
  return kernel.tree.mounts.find(({ path }) => path === "/disk")!;
}
