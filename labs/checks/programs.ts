/** The checks of `init.ts` and `console.ts`. The programs that they start have random names. */
import { INIT_PID } from "../../kernel/process/process.ts";
import { TestMachine } from "./machine.ts";
import { type Checks, expect, Failure, type Trial } from "./trial.ts";

export const checks: Checks = {
  async 25(trial) {
    const { random } = trial;
    const [say, rest, first, again, last] = Array.from({ length: 5 }, () => random.word());
    const programs = { [say!]: "echo", [rest!]: "sleep" };
    const timesSaid = (machine: TestMachine, text: string): number =>
      machine.log.filter((line) => line.includes(text)).length;

    const busy = await bootWith(trial, programs, [
      `# once ${say} ${last}`,
      `once ${rest} 1000`,
      "",
      "once missing",
      `once ${say} ${first}   twice`,
      `respawn /disk/bin/${say}.pso ${again}`,
    ]);
    await busy.until(`"${first} twice" in the log`, () => timesSaid(busy, `${first} twice`) > 0);
    await busy.until(`"${again}" in the log three times`, () => timesSaid(busy, again!) >= 3);
    expect("a line marked once ran this many times", timesSaid(busy, first!), 1);
    expect("a comment ran this many times", timesSaid(busy, last!), 0);
    await busy.powerOff();

    const quiet = await bootWith(trial, programs, [`once ${say} ${last}`]);
    const { all } = quiet.machine.kernel.processes;
    await quiet.until(`"${last}" in the log`, () => timesSaid(quiet, last!) > 0);
    await quiet.until("init to reap its child", () => all.size <= 1);
    await quiet.expectOutput(`${rest} 0.05`, "");
    if (!all.has(INIT_PID)) throw new Failure("init ended when it had no children left");
  },

  async 26(trial) {
    const { random } = trial;
    const [show, shell, one, two, three] = Array.from({ length: 5 }, () => random.word());
    const machine = await bootWith(trial, { [show!]: "cat", [shell!]: "sh", sleep: "sleep" }, [
      "once console",
    ], { "/one": `${one}\n`, "/two": `${two}\n`, "/slow": `sleep 0.2; echo ${three}` });
    await machine.type(`${show} /disk/one`, one!);
    await machine.type(`\rmissing\r ${show}  /disk/two /disk/one`, `${two}\n${one}`);
    await machine.type(`${shell} /disk/slow\r${show} /disk/one /disk/two`, `${one}\n${two}`);
    const screen = machine.machine.screen();
    if (!screen.slice(0, screen.indexOf(`${one}\n${two}`)).includes(three!)) {
      throw new Failure("a command was started before the one before it had ended");
    }
    await machine.machine.type("\x04");
    const hasClosed = () => !machine.machine.screen().includes(one!);
    await machine.until("the console to close, after Ctrl+D", hasClosed);
  },
};

async function bootWith(
  trial: Trial,
  programs: Record<string, string>,
  inittab: string[],
  files: Record<string, string> = {},
): Promise<TestMachine> {
  const plan = { programs, files: { ...files, "/etc/inittab": `${inittab.join("\n")}\n` } };
  const machine = await TestMachine.start(trial, { ...plan, options: { init: true } });
  const { explain } = trial;
  trial.explain = (failure) => [`${explain(failure)}\nThe inittab:`, ...inittab].join("\n  ");
  return machine;
}
