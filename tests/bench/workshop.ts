/**
 * What a row works with: a folder, files to copy, programs and machines. All go when the row ends,
 * but for the default disks and the inputs, which the rows of a run share.
 */
import assert from "node:assert/strict";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { seeded } from "../support/random.ts";
import { here, run } from "./commands.ts";

export const MIB = 1024 * 1024;
const TREE = { folders: 50, filesEach: 100, largestFile: 4096 };

export class Workshop extends AsyncDisposableStack {
  /** The row's own folder, which its machines see as `/host`. */
  folder;
  #inputs;

  constructor(runFolder, name) {
    super();
    Deno.env.set("HORNERO_HOME", join(runFolder, "home"));
    this.folder = join(runFolder, name);
    this.#inputs = join(runFolder, "inputs");
    for (const path of [this.folder, this.#inputs]) Deno.mkdirSync(path, { recursive: true });
    this.defer(() => rmSync(this.folder, { recursive: true }));
  }

  /** A path in the row's folder. */
  path(name) {
    return join(this.folder, name);
  }

  /** The same, with whatever an earlier run left there removed. */
  fresh(name) {
    rmSync(this.path(name), { recursive: true, force: true });
    return this.path(name);
  }

  /** Puts a file of random bytes in the row's folder. No two of its mebibytes are alike. */
  async randomFile(name, size) {
    const input = await this.#input(`random-${size}`, (path) => {
      const random = seeded(size);
      for (let done = 0; done < size; done += MIB) {
        Deno.writeFileSync(path, random.bytes(Math.min(MIB, size - done)), { append: true });
      }
    });
    Deno.linkSync(input, this.path(name));
    return this.path(name);
  }

  /** The path of a folder of small files, as `TREE` describes it. It is alone in its own folder. */
  tree() {
    return this.#input(join("alone", "tree"), (path) => {
      const random = seeded(1);
      for (let folder = 0; folder < TREE.folders; folder++) {
        Deno.mkdirSync(join(path, `dir${folder}`), { recursive: true });
        for (let file = 0; file < TREE.filesEach; file++) {
          const bytes = random.bytes(1 + random.next(TREE.largestFile));
          Deno.writeFileSync(join(path, `dir${folder}`, `file${file}.txt`), bytes);
        }
      }
    });
  }

  /** Builds one of `programs/`, and gives its path inside a machine. */
  async program(name) {
    const { buildProgram } = await import("../../images/programs/build.ts");
    Deno.writeFileSync(
      this.path(`${name}.pso`),
      await buildProgram(here("programs", `${name}.ts`)),
    );
    return `/host/${name}.pso`;
  }

  /** Boots a machine as `exec` does. `output(line)` gives the output of a line that must succeed. */
  async machine(options = {}) {
    const { boot } = await import("../../mod.ts");
    const machine = this.use(await boot({ init: false, share: this.folder, ...options }));
    return Object.assign(machine, {
      async output(line) {
        const { status, stdout, stderr } = await machine.run(line);
        assert.equal(status, 0, `${line}\n${stdout}${stderr}`);
        return stdout;
      },
    });
  }

  /** A new input is flushed at once, or the host would write it out during somebody's sample. */
  async #input(name, make) {
    const path = join(this.#inputs, name);
    if (existsSync(path)) return path;
    make(path);
    await run("sync", "-f", path);
    return path;
  }
}
