/** The one place where tests may write: folders under `images/scratch/`. */
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The top of the checkout. */
export const PROJECT = fileURLToPath(new URL("../../", import.meta.url));
export const SCRATCH = join(PROJECT, "images", "scratch");

/** A new empty folder, removed at the end of the block: `using folder = scratch()`. */
export function scratch() {
  Deno.mkdirSync(SCRATCH, { recursive: true });
  const root = Deno.makeTempDirSync({ dir: SCRATCH });
  return {
    root,
    path: (...names) => join(root, ...names),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}
