import assert from "node:assert/strict";
import { bootMachine, HORNERO } from "../../support/machine.ts";
import { HOME } from "../../support/system_disk.ts";
import { tmux } from "../../support/tmux.ts";
import { testWith } from "../../support/tools.ts";
import { until } from "../../support/until.ts";

function boot() {
  return tmux(["env", `HORNERO_HOME=${HOME}`, Deno.execPath(), ...HORNERO, "boot", "--snapshot"]);
}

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
  using pane = boot();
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

testWith(
  ["tmux"],
  "scrollback, the sign of the focus and a paste work on a real terminal",
  async () => {
    using pane = boot();
    await pane.waitFor(/^ Console 1\/2 +Ctrl/m);
    await pane.waitFor(/^\/disk\$$/m);
    pane.type("seq 100\n");
    await pane.waitFor(/^100\n\/disk\$$/m);
    pane.press("C-]", "u");
    await pane.waitFor(/^53\n[^]*^77\n Console 1\/2, 24 up/m);
    pane.press("S-PPage", "S-PPage", "S-NPage");
    await pane.waitFor(/^29\n[^]*^53\n Console 1\/2, 48 up/m);
    pane.type("\x1b[200~echo $((6 * 7))\necho \x1dq\n\x1b[201~");
    await pane.waitFor(/^echo q$/m);
    assert.doesNotMatch(pane.text(), /^42$/m);
    pane.press("Enter");
    await pane.waitFor(/^42\nq$/m);

    pane.resize(80, 24);
    await until(() => !pane.text().includes("Console"), pane.text);
    pane.press("M-S-Right");
    await until(() => pane.lines()[0].endsWith("Console 2/2"), pane.text);
    assert.equal(pane.get("pane_title"), "Hornero: Console 2/2");
    pane.type("x");
    await until(() => !pane.text().includes("Console 2/2"), pane.text);
  },
);
