/** The worker that serves one ext2 volume. */
import { runDiskServer } from "../server/disk_server.ts";
import { ext2 } from "./mod.ts";

runDiskServer(ext2);
