/**
 * Gives up the command's Deno permissions, once its machine has started.
 *
 * The images, the sockets and the trace file are open by then, and need no permission to stay so.
 * What is kept is what restarting a server takes: reading our own source, and the shared folder.
 * Only a command may do this. A library must leave its caller's permissions alone.
 */
import { parse } from "node:path";
import { SOURCE_FOLDER } from "../images/data_folder.ts";
import type { Share } from "./wiring.ts";

const UNNEEDED = ["net", "env", "run", "ffi"] as const;

/** After this, the process can open nothing on the host that its command line did not name. */
export function narrowPermissions(share: Share | undefined): void {
  narrow("read", share ? [SOURCE_FOLDER, share.folder] : [SOURCE_FOLDER]);
  narrow("write", share && !share.readOnly ? [share.folder] : []);
  // `df /host` asks the host how full its disk is.
  if (!share) Deno.permissions.revokeSync({ name: "sys" });
  for (const name of UNNEEDED) Deno.permissions.revokeSync({ name });
}

/** Asking for a path that is already granted makes it a grant of its own, which outlives the rest. */
function narrow(name: "read" | "write", paths: string[]): void {
  if (paths.length === 0) return void Deno.permissions.revokeSync({ name });
  for (const path of paths) Deno.permissions.requestSync({ name, path });
  const { root } = parse(paths[0]!);
  if (!paths.includes(root)) Deno.permissions.revokeSync({ name, path: root });
}
