/** The host's advisory locks on files. */

/**
 * Locks a file until it is closed, if that can be done at once.
 *
 * On Unix, closing alone is not enough. A child that another thread is starting has a copy of every
 * descriptor for a moment, and the lock would last as long as that copy.
 */
export function tryLock(file: Deno.FsFile, exclusive: boolean): boolean {
  if (!file.tryLockSync(exclusive)) return false;
  if (Deno.build.os === "windows") return true;
  const held = new DisposableStack();
  held.use(file);
  held.defer(() => file.unlockSync());
  file.close = file[Symbol.dispose] = () => held.dispose();
  return true;
}
