/**
 * The checks of `device.ts`, `fs.ts` and `run.ts`. Each function is first called on the bench, where
 * a failure can be told exactly, and then takes its place in the real kernel.
 */
import { Errno, FileKind, MAX_DESCRIPTORS, Mode } from "../api.ts";
import { Bench, type Remote, WITNESS } from "../bench/bench.ts";
import type { Manner } from "../bench/witness.ts";
import { TestMachine } from "./machine.ts";
import { buffer, type Checks, expect, expectBytes, expectRefusal, type Trial } from "./trial.ts";

const { READ, WRITE, CREATE } = Mode;

export const checks: Checks = {
  async 1(trial) {
    const { random } = trial;
    const it = new Stage(await Bench.forKernel(trial));
    const { bench } = it;
    const [result, position] = [random.between(5, 99), random.between(100, 9999)];
    const bytes = random.bytes(4);
    const manner = { mode: READ | WRITE, references: 1, result };
    const full = await it.device("device", { ...manner, references: 2, contents: bytes });
    const bare = await it.device("bare", { ...manner, lacks: ["read", "write", "seek", "flush"] });
    const reader = await it.device("reader", { ...manner, mode: READ });
    const writer = await it.device("writer", { ...manner, mode: WRITE });
    const table = await it.list("descriptors", [full, undefined, bare, reader, writer, full]);

    const into = buffer(10);
    await it.expect(["read", table, 0, into], bytes.length, ["device.read"]);
    expectBytes("did not pass its buffer on", into.subarray(0, bytes.length), bytes);
    await it.expect(["write", table, 5, bytes], result, [`device.write(${bytes.toHex()})`]);
    await it.expect(["seek", table, 0, position], result, [`device.seek(${position})`]);
    const calls: [string, ...unknown[]][] = [["read", into], ["write", bytes], ["seek", 0], [
      "close",
    ]];
    for (const [name, ...rest] of calls) {
      for (const fd of [1, -1, 6, MAX_DESCRIPTORS]) {
        await it.refuse("that descriptor is not open", name, table, fd, ...rest);
      }
      if (name !== "close") await it.refuse(`that device has no ${name}`, name, table, 2, ...rest);
    }
    await it.refuse("that device was opened only to read", "write", table, 3, bytes);
    await it.refuse("that device was opened only to write", "read", table, 4, into);

    await it.expect(["close", table, 0], 0, []);
    expect("left the wrong count of references", await bench.get(full, "references"), 1);
    await it.refuse("that descriptor has been closed", "close", table, 0);
    await it.expect(["close", table, 5], result, ["device.flush"]);
    await it.expect(["close", table, 2], 0, []);
    await checkInKernel(trial, 1);
  },

  async 2(trial) {
    const it = new Stage(await Bench.forKernel(trial));
    const device = await it.device("device", { mode: READ, result: 0 });
    const other = await it.device("other", { mode: READ, result: 0 });
    const gap = trial.random.between(2, 20);
    const taken = Array.from(
      { length: gap + 3 },
      (_, fd) => fd === 0 || fd === gap ? undefined : other,
    );
    const table = await it.list("descriptors", taken);
    const expectCount = async (count: number) =>
      expect("left the wrong count of references", await it.bench.get(device, "references"), count);
    for (const [before, fd] of [0, gap, taken.length].entries()) {
      await it.expect(["device_descriptor", table, device], fd, []);
      const found = await it.bench.quietly(table, "lastIndexOf", device);
      expect("did not put the device at that index", found, fd);
      await expectCount(before + 1);
    }
    const full = await it.list("full", Array(MAX_DESCRIPTORS - 1).fill(other));
    await it.expect(["device_descriptor", full, device], MAX_DESCRIPTORS - 1, []);
    await it.refuse("every descriptor is taken", "device_descriptor", full, device);
    await expectCount(4);
    await checkInKernel(trial, 2);
  },

  async 18(trial) {
    const { random } = trial;
    const it = new Stage(await Bench.forKernel(trial));
    const [disk, inner, name] = [`/${random.word(4)}`, random.word(3), random.word()];
    const device = await it.device("device", { mode: READ, result: 0 });
    const paths = ["/", `${disk}/`, `${disk}/${inner}/`];
    const cases = [
      [`/${name}`, 0, `/${name}`],
      [`${disk}/${name}/${name}`, 1, `/${name}/${name}`],
      [disk, 1, "/"],
      [`${disk}x/${name}`, 0, `${disk}x/${name}`],
      [`${disk}/${inner}/${name}`, 2, `/${name}`],
    ] as const;
    for (const order of [paths, paths.toReversed()]) {
      const all = [];
      for (const path of order) all.push(await it.make("mount", path, device));
      const mounts = await it.list(`[${order.join(" ")}]`, all);
      for (const [path, index, rest] of cases) {
        const mode = random.pick([READ, WRITE, WRITE | CREATE]);
        await it.bench.open("device", "fs_open", mounts, path, mode);
        await it.expectCalls([`${paths[index]} opens ${rest}, ${mode}`]);
      }
      await it.refuse("the path is not absolute", "fs_open", mounts, name, READ);
      await it.refuse("the mode has neither READ nor WRITE", "fs_open", mounts, disk, CREATE);
    }
    const failing = await it.list("[/]", [await it.make("mount", "/", -Errno.EIO)]);
    await it.expect(["fs_open", failing, disk, READ], -Errno.EIO, [`/ opens ${disk}, ${READ}`]);
    await checkInKernel(trial, 18);
  },

  async 19(trial) {
    const it = new Stage(await Bench.forKernel(trial));
    const [path, fd] = [`/${trial.random.word()}`, trial.random.between(1, 99)];
    const opening = `fs_open(${path}, ${WRITE})`;
    const giving = [opening, "device_descriptor(device)"];
    const cases: [references: number, result: number, calls: string[]][] = [
      [0, fd, giving],
      [0, 0, giving],
      [0, -Errno.EMFILE, [...giving, "device.flush"]],
      [1, -Errno.EMFILE, giving],
    ];
    for (const [references, result, calls] of cases) {
      const device = await it.device("device", { mode: WRITE, result: 0, references });
      await it.expect(
        ["open", await it.make("kernel", device, result), path, WRITE],
        result,
        calls,
      );
      const count = await it.bench.get(device, "references");
      expect("left the wrong count of references", count, references + Number(result >= 0));
    }
    const kernel = await it.make("kernel", -Errno.ENOENT, fd);
    await it.expect(["open", kernel, path, WRITE], -Errno.ENOENT, [opening]);
    await checkInKernel(trial, 19);
  },

  async 24(trial) {
    const { random } = trial;
    const it = new Stage(await Bench.forKernel(trial));
    const [path, pid] = [`/${random.word()}.pso`, random.between(10, 999)];
    const opening = `fs_open(${path}, ${READ})`;
    const expectRun = async (manner: Partial<Manner>, result: number, calls: string[]) => {
      const file = await it.device("file", { mode: READ, result: 0, ...manner });
      const got = await it.bench.call("run", await it.make("kernel", file, pid), path);
      expect("returned the wrong number", got, result);
      // The file may be flushed before the process is made, or after.
      await it.expectCalls([opening, ...calls], (all) => all.toSorted());
    };
    for (const size of [random.between(20, 999), random.between(300_000, 400_000)]) {
      const contents = random.bytes(size);
      await expectRun({ contents }, pid, ["file.read", "file.flush", "spawn"]);
      const spawned = await it.bench.get(WITNESS, "spawned") as Uint8Array;
      expectBytes("gave spawn other bytes than the file's", spawned, contents);
    }
    const failing = { contents: random.bytes(9), result: -Errno.EIO };
    await expectRun(failing, -Errno.EIO, ["file.read", "file.flush"]);
    await expectRun({ class: FileKind.CHAR_DEVICE }, -Errno.EACCES, ["file.flush"]);
    const kernel = await it.make("kernel", -Errno.ENOENT, pid);
    await it.expect(["run", kernel, path], -Errno.ENOENT, [opening]);
    await checkInKernel(trial, 24);
  },
};

/** The bench, with the things of its witness. */
class Stage {
  constructor(readonly bench: Bench) {}

  async make(what: "mount" | "kernel", ...args: unknown[]): Promise<Remote> {
    return { ...await this.bench.quietly(WITNESS, what, ...args) as Remote, name: what };
  }

  async device(name: string, manner: Manner): Promise<Remote> {
    return { ...await this.bench.quietly(WITNESS, "device", name, manner) as Remote, name };
  }

  async list(name: string, items: (Remote | undefined)[]): Promise<Remote> {
    const list = await this.bench.keep(name, []);
    await this.bench.quietly(list, "push", ...items);
    return list;
  }

  async expect([name, ...args]: [string, ...unknown[]], result: number, calls: string[]) {
    const got = await this.bench.call(name, ...args);
    await this.expectCalls(calls);
    expect("returned the wrong number", got, result);
  }

  async refuse(why: string, name: string, ...args: unknown[]): Promise<void> {
    expectRefusal(why, await this.bench.call(name, ...args));
    await this.expectCalls([]);
  }

  async expectCalls(calls: string[], arrange = (all: string[]) => all): Promise<void> {
    const made = await this.bench.quietly(WITNESS, "takeCalls") as string[];
    expect("made the wrong calls", arrange(made), arrange(calls));
  }
}

/** The pipeline ends only if each descriptor is counted and closed. The kernel does the other four. */
async function checkInKernel(trial: Trial, exercise: number): Promise<void> {
  const [name, text] = [trial.random.word(), trial.random.word(30)];
  const plan = { programs: { [name]: "cat" }, files: { "/text": text }, only: exercise };
  const machine = await TestMachine.start(trial, plan);
  await machine.expectOutput(`${name} </disk/text >/tmp/copy; cat /null /tmp/copy | cat`, text);
}
