/** The body of a worker that serves one volume on a disk. It has no Deno permissions. */
import { type DiskAddress, RemoteDisk } from "../../kernel/abi/block_client.ts";
import { runServer } from "../../kernel/abi/server.ts";
import { openPartition, type Partition } from "../partitions/partition.ts";
import type { FileSystem } from "../volume.ts";
import { serveFiles } from "./loop.ts";

/** Where the volume is. */
export interface DiskServerOptions {
  disk: DiskAddress;
  partition: Partition | undefined;
}

/** Runs a file server for a volume of that format. */
export function runDiskServer(fileSystem: FileSystem): void {
  runServer<DiskServerOptions>((server) =>
    serveFiles(server, () => {
      const { disk, partition } = server.options;
      const whole = new RemoteDisk(server, disk);
      const device = partition ? openPartition(whole, partition) : whole;
      return fileSystem.mount(device, { notify: (line) => server.log(line, true) });
    })
  );
}
