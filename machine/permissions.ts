/**
 * Gives up the command's Deno permissions, once its machine has started.
 *
 * The images, the sockets and the trace file are open by then, and need no permission to stay so.
 * What is kept is what restarting a server takes: reading our own source, and the shared folder.
 * Only a command may do this. A library must leave its caller's permissions alone.
 */
import { join, resolve } from "node:path";
import { SOURCE_FOLDER } from "../images/data_folder.ts";
import type { Share } from "./wiring.ts";

const UNNEEDED = ["net", "env", "run", "ffi"] as const;

/** After this, the process can open nothing on the host that its command line did not name. */
export function narrowPermissions(share: Share | undefined, otherSource?: string): void {
  narrow("read", [SOURCE_FOLDER, otherSource, share?.folder].filter((path) => path !== undefined));
  narrow("write", share && !share.readOnly ? [share.folder] : []);
  // `df /host` asks the host how full its disk is.
  if (!share) Deno.permissions.revokeSync({ name: "sys" });
  for (const name of UNNEEDED) Deno.permissions.revokeSync({ name });
}

/**
 * Deno's refusal tells the user to add a flag, which no task and no installed command takes. It comes
 * for devices, and on Windows for other drives. This says what can be done instead.
 */
export function withFollowableAdvice(message: string): string {
  return message.replace(/Requires \w+ access to .*, run again with the --allow-\w+ flag/, () => {
    const [config, main] = ["deno.json", "main.ts"].map((name) => join(SOURCE_FOLDER, name));
    const command = `"${Deno.execPath()}" run -q -A --config "${config}" "${main}"`;
    return "Deno opens this only with every permission: for output, give /dev/stdout and " +
      `redirect that, or else start Hornero as ${command}`;
  });
}

/** Asking for a path that is already granted makes it a grant of its own, which outlives the rest. */
function narrow(name: "read" | "write", paths: string[]): void {
  if (paths.length === 0) return void Deno.permissions.revokeSync({ name });
  for (const path of paths) Deno.permissions.requestSync({ name, path });
  // This is what the command was granted. On Windows it is the top of the current drive.
  const root = resolve("/");
  if (!paths.includes(root)) Deno.permissions.revokeSync({ name, path: root });
}
