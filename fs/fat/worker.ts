/** The worker that serves one FAT volume. */
import { runDiskServer } from "../server/disk_server.ts";
import { fat } from "./mod.ts";

runDiskServer(fat);
