/** Stops at once on a Deno that is too old, where a machine would hang and say nothing. */
import { Errno, SystemError } from "../kernel/abi/errno.ts";

const [MAJOR, MINOR] = [2, 9];
const OLDEST = `${MAJOR}.${MINOR}`;

/** Throws a `SystemError` that says how to get a newer one. */
export function requireDeno(): void {
  const { deno } = Deno.version;
  const [major = 0, minor = 0] = deno.split(".").map(Number);
  if ((major - MAJOR || minor - MINOR) >= 0) return;
  const advice = `run "deno upgrade", or put "npx deno@${OLDEST}" in the place of "deno"`;
  throw new SystemError(Errno.ENOSYS, `Deno ${deno} is too old, as ${OLDEST} is needed: ${advice}`);
}
