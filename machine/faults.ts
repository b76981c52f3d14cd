/** Sorts `--fault` specs into those for the disks and those for the servers. */
import { type DiskFault, parseDiskFault } from "../hw/host/disk/faults.ts";
import type { ServerFault } from "../kernel/abi/server.ts";
import { OptionError, parseOption } from "./options.ts";

/** The faults of one machine. */
export interface Faults {
  disks: DiskFault[];
  servers: (ServerFault & { server: string })[];
}

const KINDS = "crash, hang, bad-sector, power-cut, read-error, write-error or lost-interrupt";

/** Throws an `OptionError` for a spec that is malformed. */
export function parseFaults(specs: string[]): Faults {
  const faults: Faults = { disks: [], servers: [] };
  for (const spec of specs) {
    const onDisk = parseOption(() => parseDiskFault(spec));
    if (onDisk) faults.disks.push(onDisk);
    else faults.servers.push(parseServerFault(spec));
  }
  return faults;
}

function parseServerFault(spec: string): Faults["servers"][number] {
  const [kind, server = "", count = "", ...extra] = spec.split(":");
  if (kind !== "crash" && kind !== "hang") {
    throw new OptionError(`--fault ${spec}: a fault starts with ${KINDS}`);
  }
  if (extra.length > 0 || !/^0*[1-9]\d{0,8}$/.test(count)) {
    throw new OptionError(
      `--fault ${spec}: write ${kind}:DRIVER:N, with N from 1, as in ${kind}:hdd:50`,
    );
  }
  return { kind, server, every: Number(count) };
}
