import assert from "node:assert/strict";
import { bootMachine, HORNERO } from "../../support/machine.ts";
import { HOME } from "../../support/system_disk.ts";
import { tmux } from "../../support/tmux.ts";
import { testWith } from "../../support/tools.ts";
import { until } from "../../support/until.ts";

/** Edits a script, runs it by completion and again by history, and stops it with Ctrl+C. */
async function work(pane) {
  const prompts = (count) => pane.waitFor(new RegExp(`(^/disk\\$[^]*){${count}}`, "m"));
  await prompts(1);
  pane.press("C-l");
  pane.type("edit script.sh\n");
  await pane.waitFor("New file");
  pane.type("echo ñandú $(($1 * 2))\nsleep 100 | ct");
  pane.press("Left", "a", "C-o", "Enter");
  await pane.waitFor("Saved script.sh");
  pane.press("C-x");
  await prompts(2);
  pane.type("sh scr\t21\n");
  await pane.waitFor(/^\/disk\$ sh script.sh 21\nñandú 42$/m);
  pane.press("C-c");
  await prompts(3);
  pane.press("Up", "Left", "BSpace", "5", "Enter");
  await pane.waitFor(/^\/disk\$ sh script.sh 51\nñandú 102$/m);
  pane.press("C-c");
  await prompts(4);
  const word = "0123456789".repeat(9);
  pane.type(`ho $? ${word}`);
  pane.press("Home", "e", "c", "Enter");
  await prompts(5);
  assert.ok(pane.lines().join("").includes(`/disk$ echo $? ${word}130 ${word}`), pane.text());
  pane.type("seq 99 | less\nG");
  await pane.waitFor(/^99\n\(END\)/m);
}

testWith(["tmux"], "edit, Tab, history, Ctrl+C and less work on a real terminal", async () => {
  using pane = tmux([
    ...["env", `HORNERO_HOME=${HOME}`, Deno.execPath()],
    ...[...HORNERO, "boot", "--snapshot"],
  ]);
  await work(pane);
  pane.type("qpoweroff\n");
  await until(() => pane.get("pane_dead") === "1", pane.text);
});

testWith(["tmux", "telnet"], "edit, Tab, history, Ctrl+C and less work over telnet", async () => {
  await using machine = await bootMachine({ init: true, com1: "telnet:0" });
  const { hostname, port } = machine.addresses.com1;
  using pane = tmux(["telnet", hostname, String(port)], { rows: 24 });
  await work(pane);
});
