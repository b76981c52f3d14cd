/** Where `--snapshot` may put the writes that do not fit in memory. */
import { dataFolder } from "../images/data_folder.ts";

/** The folders to try, best first, among those that Deno lets us use. `/tmp` is often memory. */
export function spillFolders(): string[] {
  const named = isGranted({ name: "env" })
    ? [Deno.env.get(Deno.build.os === "windows" ? "TEMP" : "TMPDIR"), "/var/tmp", dataFolder()]
    : ["/var/tmp"];
  return named.filter((path): path is string =>
    !!path && isGranted({ name: "read", path }) && isGranted({ name: "write", path })
  );
}

function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}
