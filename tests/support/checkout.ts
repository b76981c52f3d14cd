/** A copy of the source tree that a test may change, as a fresh clone would have it. */
import { dirname, join } from "node:path";
import { PROJECT } from "./scratch.ts";
import { run } from "./tools.ts";

/** Copies every file that git does not ignore into the folder `root`. */
export function copyCheckout(root) {
  const listed = run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: PROJECT,
  });
  for (const path of listed.split("\0").slice(0, -1)) {
    Deno.mkdirSync(join(root, dirname(path)), { recursive: true });
    Deno.copyFileSync(join(PROJECT, path), join(root, path));
  }
}
