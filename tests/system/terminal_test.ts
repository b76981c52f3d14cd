/** `hornero boot` on a real terminal. */
import assert from "node:assert/strict";
import { awaitBothConsoles } from "../support/console.ts";
import { HORNERO } from "../support/machine.ts";
import { HOME } from "../support/system_disk.ts";
import { quote, tmux } from "../support/tmux.ts";
import { testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";

const PROMPT = /[$#]$/m;

/** Runs Deno in a pane, and then says whether the terminal's settings are as they were. */
function inPane(args) {
  const command = [Deno.execPath(), ...args].map(quote).join(" ");
  return tmux(
    `echo before; old=$(stty -g); HORNERO_HOME=${quote(HOME)} ` +
      `${command}; echo status $?; [ "$old" = "$(stty -g)" ] && echo restored; exec cat`,
  );
}

async function booted() {
  const pane = inPane([...HORNERO, "boot", "--snapshot"]);
  await pane.waitFor(PROMPT);
  return pane;
}

async function assertRestored(pane) {
  assert.match(await pane.waitFor(/^restored/m), /^before$/m);
  assert.deepEqual(["alternate_on", "cursor_flag", "wrap_flag"].map(pane.get), ["0", "1", "1"]);
}

testWith(["tmux"], "boot shows typing, scrolling, a paste and a resize [R3, R6]", async () => {
  using pane = await booted();
  assert.match(pane.lines()[25], /Ctrl\+\].*power off/);
  pane.type("echo ¿ñandú? ╔═╗ | tr n N\n");
  await pane.waitFor(/^¿ñaNdú\? ╔═╗$/m);
  pane.type("seq 100\n");
  await pane.waitFor(/^77\n[^]*^100\n.*[$#]$/m);
  assert.equal(pane.lines()[0], "77");

  pane.type(`wc\n${"The Quick brown fox, ¡ñ! ~{|}\n".repeat(400)}\x04`);
  await pane.waitFor(/^ *400 +2400 +12800$/m);

  pane.resize(40, 10);
  await until(() => /12800/.test(pane.lines()[8]) && pane.get("cursor_y") === "9", pane.text);
  pane.resize(100, 30);
  await until(() => /12800/.test(pane.lines()[23]) && /Ctrl/.test(pane.lines()[25]), pane.text);
  pane.press("C-]", "q");
  await assertRestored(pane);
  assert.match(pane.text(), /^status 0$/m);
});

testWith(["tmux"], "boot switches consoles by both keys, and shows the art [R5, R7]", async () => {
  using pane = await booted();
  const shows = (text, other) =>
    until(() => pane.text().includes(text) && !pane.text().includes(other), pane.text);
  await awaitBothConsoles(pane);
  pane.type("echo $((1100 + 11))\n");
  await shows("1111", "2222");
  pane.press("M-S-Right");
  pane.type("echo $((2200 + 22))\n");
  await shows("2222", "1111");
  for (const [there, back] of [[["M-S-Left"], ["C-]", "n"]], [["C-]", "p"], ["M-S-Right"]]]) {
    pane.press(...there);
    await shows("1111", "2222");
    pane.press(...back);
    await shows("2222", "1111");
  }
  pane.type("exit\n");
  await shows("1111", "2222");
  pane.type("exit\n");
  await pane.waitFor("Press Enter");
  assert.ok(new Set(pane.coloured().match(/38;5;\d+/g)).size > 5, "the art has colours");
  pane.type("\necho $((3300 + 33))\n");
  await shows("3333", "Press Enter");
  pane.type("poweroff\n");
  await assertRestored(pane);
});

testWith(["tmux"], "deno task boot keeps the screen whole while workers start", async () => {
  using pane = inPane(["task", "boot", "--snapshot"]);
  await pane.waitFor(PROMPT);
  pane.type("clear; kill hdd; head -c 1 /hdd0 > /null; echo $((4400 + 44))\n");
  await pane.waitFor(/^4444\n.*[$#]$/m);
  assert.match(pane.lines()[25], /power off/);
  pane.press("C-]", "q");
  await assertRestored(pane);
});

testWith(["tmux"], "boot restores the terminal after a signal", async () => {
  using pane = await booted();
  const pid = pane.get("pane_pid");
  const children = new Deno.Command("cat", { args: [`/proc/${pid}/task/${pid}/children`] });
  Deno.kill(parseInt(new TextDecoder().decode(children.outputSync().stdout)), "SIGQUIT");
  await assertRestored(pane);
});

testWith(["tmux"], "attachTerminal restores the terminal before a crash is printed", async () => {
  using pane = inPane([
    "eval",
    `import { Board, createBoard } from "./hw/board.ts";
    import { Keyboard } from "./hw/host/terminal/keyboard.ts";
    import { Monitor } from "./hw/host/terminal/monitor.ts";
    import { attachTerminal } from "./hw/host/terminal/terminal.ts";
    import { Memory } from "./kernel/abi/ipc/memory.ts";
    const board = new Board(createBoard(new Memory().buffer));
    attachTerminal(new Keyboard(board), new Monitor(board), () => setTimeout(() => null.crash));`,
  ]);
  await pane.waitFor("power off");
  pane.press("C-]", "q");
  await assertRestored(pane);
  assert.match(pane.text(), /TypeError/);
});

testWith(
  ["tmux"],
  "boot gives the terminal back when the console driver is given up on",
  async () => {
    using pane = inPane([...HORNERO, "boot", "--snapshot", "--fault", "crash:con:1"]);
    await assertRestored(pane);
    assert.match(pane.text(), /con: crashed .*injected crash[^]*without con\nstatus 125$/m);
  },
);
