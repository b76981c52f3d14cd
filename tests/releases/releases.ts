/** The releases that today's code must stay true to. Each one's tree is taken from git's history. */
import { join } from "node:path";
import { PROJECT, SCRATCH } from "../support/scratch.ts";
import { HOME } from "../support/system_disk.ts";
import { attempt, run, testWith } from "../support/tools.ts";

/** Each release's commit. The next release is one more line. */
const RELEASES = {
  "0.1.0": "7f122c0",
};

/** A tree of Hornero, and its command. */
export class Tree {
  constructor(readonly root, readonly home) {}

  /** Runs a script under the tree's own configuration, and returns its output. */
  script(path, args, { home = this.home, ...options } = {}) {
    const deno = ["run", "-q", "-A", `--config=${join(this.root, "deno.json")}`, path, ...args];
    return run(Deno.execPath(), deno, { env: { HORNERO_HOME: home, NO_COLOR: "1" }, ...options });
  }

  hornero(args, options) {
    return this.script(join(this.root, "main.ts"), args, options);
  }

  /** An image with the tree's own programs on it. Use it with `--snapshot`. */
  get systemDisk() {
    const path = join(this.home, "hdd0.img");
    if (!exists(path)) this.hornero(["exec", "true"]);
    return path;
  }
}

export const today = new Tree(PROJECT, HOME);

/** Defines a test for each release. A clone that lacks the history skips it, except in CI. */
export function testReleases(tools, name, body) {
  for (const [version, commit] of Object.entries(RELEASES)) {
    const title = `release ${version}: ${name}`;
    const look = ["-c", 'git cat-file -e "$0"', commit];
    if (!Deno.env.get("CI") && attempt("sh", look, { cwd: PROJECT }).code !== 0) {
      Deno.test.ignore(`${title} (needs commit ${commit})`, () => {});
    } else {
      testWith(["git", "tar", ...tools], title, () => body(unpack(commit)));
    }
  }
}

/** A commit never changes, so its tree and its built programs are kept from one run to the next. */
function unpack(commit) {
  const root = join(SCRATCH, `release-${commit}`);
  if (!exists(root)) {
    Deno.mkdirSync(SCRATCH, { recursive: true });
    const draft = Deno.makeTempDirSync({ dir: SCRATCH });
    run("git", ["archive", "-o", join(draft, "tree.tar"), commit], { cwd: PROJECT });
    run("tar", ["-xf", "tree.tar"], { cwd: draft });
    Deno.renameSync(draft, root);
  }
  return new Tree(root, join(root, "images"));
}

function exists(path) {
  return attempt("test", ["-e", path]).code === 0;
}
