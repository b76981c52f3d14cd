/**
 * Where the sources are, and where everything generated goes: the default disks and the build cache.
 *
 * An installed copy never writes into its own folder.
 */
import { join, resolve, sep } from "node:path";
import { onHost } from "../host/errors.ts";

/** The top of Hornero's source tree. */
export const SOURCE_FOLDER: string = resolve(import.meta.dirname ?? ".", "..");

/** Whether npm put it there, and so nobody edits it. */
export const IS_PACKAGE: boolean = SOURCE_FOLDER.split(sep).includes("node_modules");

/**
 * `HORNERO_HOME` if it is set. Otherwise `images/` for a command that runs inside a checkout, as
 * every task does, and the user's data folder for any other.
 */
export function dataFolder(): string {
  const chosen = Deno.env.get("HORNERO_HOME");
  if (chosen) return resolve(chosen);
  const inside = (Deno.cwd() + sep).startsWith(SOURCE_FOLDER + sep);
  return inside && !IS_PACKAGE ? join(SOURCE_FOLDER, "images") : join(userDataFolder(), "hornero");
}

/**
 * Runs `action` while no other start of Hornero works on the generated file `path`, and waits for
 * its turn. The file's folder is made if it is missing.
 */
export async function exclusively<T>(path: string, action: () => T | Promise<T>): Promise<T> {
  using lock = onHost(path, () => {
    Deno.mkdirSync(resolve(path, ".."), { recursive: true });
    return Deno.openSync(`${path}.lock`, { write: true, create: true });
  });
  if (!lock.tryLockSync(true)) await lock.lock(true);
  return await action();
}

function userDataFolder(): string {
  const chosen = Deno.env.get("XDG_DATA_HOME");
  if (chosen) return resolve(chosen);
  const home = Deno.env.get("HOME") || Deno.env.get("USERPROFILE") || ".";
  if (Deno.build.os === "windows") return Deno.env.get("LOCALAPPDATA") || home;
  if (Deno.build.os === "darwin") return resolve(home, "Library", "Application Support");
  return resolve(home, ".local", "share");
}
