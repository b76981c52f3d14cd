/** A scratch folder in which to run the real `hornero` command and the tools that judge it. */
import assert from "node:assert/strict";
import { PROJECT, scratch } from "../support/scratch.ts";
import { HOME } from "../support/system_disk.ts";
import { quote } from "../support/tmux.ts";
import { attempt, run } from "../support/tools.ts";

const WORDS = [Deno.execPath(), "run", "-qA", `--config=${PROJECT}deno.json`, `${PROJECT}main.ts`];
/** The command, as the start of a line for `sh`. Making links takes every permission. */
export const COMMAND = WORDS.map(quote).join(" ");

/** `using bench = workbench()`. Its scripts are for `sh`, and have `hornero` as a function. */
export function workbench() {
  const folder = scratch();
  const call = (script) => ["sh", ["-ec", `hornero() { ${COMMAND} "$@"; }\n${script}`], {
    cwd: folder.root,
    env: { HORNERO_HOME: HOME, NO_COLOR: "1", SOURCE_DATE_EPOCH: "" },
  }];
  return {
    ...folder,
    /** Runs a script that must succeed, and returns its output. */
    sh: (script) => run(...call(script)),
    attempt: (script) => attempt(...call(script)),
    /** Runs a script that must end with `status`, and print one line, on standard error. */
    refuses(script, pattern, status = 1) {
      const { code, stdout, stderr } = attempt(...call(script));
      assert.match(stderr, /^hornero: [^\n]*\n$/, script);
      assert.match(stderr, pattern);
      assert.deepEqual({ code, stdout }, { code: status, stdout: "" }, script);
    },
  };
}

/** A line for `sh` that fails if the real fsck objects to an image. */
export function fsck(type, image) {
  return `${type.startsWith("ext") ? "e2fsck -fn" : "fsck.fat -n"} ${image} >&2`;
}
