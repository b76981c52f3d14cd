/**
 * Starting a machine: checks the options, plugs in the cables, wires the kernel and starts `init`.
 *
 * The slow part is starting workers, so all that the first programs need are started before
 * anything is waited for. If any step fails, everything before it is undone.
 */
import { Board, createBoard } from "../hw/board.ts";
import { attachDisks } from "../hw/host/disk/disks.ts";
import { requireDeno } from "../host/deno_version.ts";
import { openSink } from "../host/outputs.ts";
import { TraceFile } from "../host/trace_file.ts";
import { initProgram } from "../images/system.ts";
import { Caller } from "../kernel/abi/kernel_device.ts";
import { describeErrno, Errno, SystemError } from "../kernel/abi/errno.ts";
import { onHost, PathError } from "../host/errors.ts";
import { Memory } from "../kernel/abi/ipc/memory.ts";
import { Request, Walk } from "../kernel/abi/requests.ts";
import type { Mount } from "../kernel/files/mount.ts";
import { Kernel } from "../kernel/kernel.ts";
import type { ServerLink } from "../kernel/servers/link.ts";
import { ENVIRONMENT, variables } from "./command_line.ts";
import { type Drive, findDrives, findRoot, TWO_MACHINES, wayOut } from "./drives.ts";
import { parseFaults } from "./faults.ts";
import { type MachineOptions, OptionError } from "./options.ts";
import { Reporter } from "./reporter.ts";
import { RunningMachine } from "./running_machine.ts";
import { connectSerial, parseSerial } from "./serial_ports.ts";
import { spillFolders } from "./spill_folders.ts";
import { VERSION } from "./version.ts";
import { type Share, type Substitutes, wire } from "./wiring.ts";

/** `init` and its two consoles. */
const CONSOLE_PROCESSES = 3;
/** A shell and its first command. */
const COMMAND_PROCESSES = 2;

/** The library's options, and those that only the course and the front panel use. */
export interface StartOptions extends MachineOptions {
  substitutes?: Substitutes;
  /** Whether a `Probe` can be put on the machine. */
  probed?: boolean;
}

/** Throws a one-line `SystemError` if the machine cannot start. */
export async function startMachine(options: StartOptions): Promise<RunningMachine> {
  requireDeno();
  const { init = true, strict = false, notify = (line) => console.error(`hornero: ${line}`) } =
    options;
  const faults = parseFaults(options.faults ?? []);
  const ports = await parseSerial(options);
  const share = findShare(options);
  const drives = await findDrives(options, notify);
  const root = findRoot(drives, options.root ?? "hdd0");

  const images = drives.map(({ path }) => path);
  const reporter = new Reporter(notify);
  const { say } = reporter;
  for (const [name, holds] of drives.flatMap(({ foreign }) => foreign)) {
    say(`${name} is not mounted: it holds ${holds}`);
  }

  await using cables = new AsyncDisposableStack();
  const memory = new Memory();
  const boardMemory = createBoard(memory.buffer, { strict });
  const board = new Board(boardMemory);
  const spill = options.snapshot ? spillFolders() : [];
  const disks = attachDisks(
    boardMemory,
    drives.map(({ drive, path, readOnly, snapshot }) => ({ drive, path, readOnly, snapshot })),
    faults.disks,
    spill,
    options.probed,
  );
  cables.defer(async () => (await disks.detach()).forEach(reporter.lose));
  const diskFailure = disks.ready.then(() => undefined, (error) => error);

  const trace = options.trace === undefined
    ? undefined
    : new TraceFile(options.trace, await openSink(options.trace, images));
  const kernel = new Kernel({
    memory,
    version: `Hornero ${VERSION}`,
    notify: say,
    interruptCounts: () => board.interruptCounts(),
    recorder: trace?.record.bind(trace),
  });
  if (trace) cables.defer(() => closeTrace(trace, kernel.tracer.dropped, reporter));

  try {
    const { substitutes } = options;
    const rootMount = wire(kernel, {
      board: boardMemory,
      drives,
      root,
      share,
      faults,
      substitutes,
    });
    rootMount.server.start();
    if (init) prepareForConsoles(kernel);
    else prepareForCommands(kernel, drives.filter(({ drive }) => options[drive] !== undefined));
    const addresses = await connectSerial(boardMemory, ports, images, cables, reporter);

    const failure = await diskFailure;
    if (failure?.errno === Errno.EBUSY) failure.message += `: ${TWO_MACHINES}`;
    if (failure) throw failure;
    await requireSystem(rootMount, drives.find(({ volumes }) => volumes.includes(root))!);
    const serialShell = options.serialShell !== false && addresses.com1 !== undefined;
    if (init) await startInit(kernel, serialShell);

    reporter.release();
    const hasLost = () => reporter.hasLost;
    const vital = [...serversOf(rootMount), consoleDriver(kernel)];
    const crippled = Promise.race(
      vital.map(({ spec, abandoned }) => abandoned.promise.then(() => spec.name)),
    );
    const parts = { kernel, board, drives, addresses, share, hasLost, crippled };
    return new RunningMachine({ ...parts, powerCut: disks.powerCut }, cables.move());
  } catch (error) {
    await kernel.halt();
    throw error;
  }
}

function consoleDriver({ servers }: Kernel): ServerLink {
  return servers.all.find(({ spec }) => spec.name === "con")!;
}

function prepareForConsoles(kernel: Kernel): void {
  consoleDriver(kernel).start();
  kernel.pool.startsSpares = true;
  kernel.pool.prepare(CONSOLE_PROCESSES);
}

/** A command line that comes with a share, or with a disk of one volume, is about to use it. */
function prepareForCommands({ tree, pool }: Kernel, named: Drive[]): void {
  const devices = named.flatMap(({ volumes }) => volumes.length === 1 ? volumes[0]!.name : []);
  for (const { info, server } of tree.mounts) {
    if (info.type === "host" || devices.includes(info.device)) server.start();
  }
  pool.prepare(COMMAND_PROCESSES);
}

function findShare({ share, shareReadOnly }: MachineOptions): Share | undefined {
  if (share !== undefined && shareReadOnly !== undefined) {
    throw new OptionError("--share and --share-read-only cannot both be given: there is one /host");
  }
  const given = share ?? shareReadOnly;
  if (given === undefined) return undefined;
  const folder = onHost(given, () => Deno.realPathSync(given));
  if (!Deno.statSync(folder).isDirectory) {
    throw new PathError(given, Errno.ENOTDIR, "is not a folder, so it cannot be shared");
  }
  return { folder, readOnly: share === undefined };
}

function closeTrace(trace: TraceFile, dropped: number, { say, lose }: Reporter): void {
  try {
    trace.close(dropped);
    if (dropped > 0) say(`the trace lacks ${dropped} events, which came too fast to record`);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    lose(`the trace is cut short: ${error.message}`);
  }
}

/** A volume's driver and its file server. */
function serversOf({ server }: Mount): ServerLink[] {
  return server.spec.needs ? [server.spec.needs, server] : [server];
}

/** Asks the root's own server, so this also shows that the volume mounts and the driver works. */
async function requireSystem(root: Mount, { drive, path }: Drive): Promise<void> {
  const text = "/bin/console.pso";
  const letter = { type: Request.RESOLVE, c: Walk.FOLLOW, text };
  const answer = await root.server.request(letter, new Caller());
  for (const server of serversOf(root)) {
    if (server.state === "abandoned") {
      throw new SystemError(Errno.EIO, await server.abandoned.promise);
    }
  }
  // A link that leads off the volume is no errno, and may well be right.
  if (!((-answer.result) in Errno)) return;
  if (answer.result === -Errno.ENOENT || answer.result === -Errno.ENOTDIR) {
    throw new PathError(
      path,
      Errno.ENOENT,
      `has no ${text}, so it cannot be the root: ${wayOut(drive)}`,
    );
  }
  const reason = answer.text && answer.text !== text ? answer.text : describeErrno(answer.result);
  throw new PathError(path, -answer.result, `cannot be the root: ${reason}`);
}

async function startInit(kernel: Kernel, serialShell: boolean): Promise<void> {
  const file = await initProgram();
  const args = serialShell ? ["init", "--serial-shell"] : ["init"];
  const launch = { path: "/init", args, environment: variables(ENVIRONMENT), devices: [], file };
  const init = await kernel.processes.spawn(launch);
  if (typeof init === "number") throw new Error(`Cannot start init: ${describeErrno(init)}`);
}
