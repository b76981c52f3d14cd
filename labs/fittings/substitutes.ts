/** Puts a student's files in a machine. The system's own part stands in for one that is not begun. */
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Substitutes } from "../../machine/wiring.ts";
import { MODULES } from "../course.ts";
import { progressOf } from "../handout.ts";
import type { StudentFile } from "./student.ts";

/** The path by which the kernel is asked for each of a student's programs. */
const PROGRAMS: Record<string, string> = { init: "/init", console: "/disk/bin/console.pso" };

const KERNEL_MODULES = ["device", "fs", "run"];

/** The files of a folder that have been begun. A program cannot run until its `todo` is gone. */
export function begunFiles(folder: string, modules: string[] = MODULES): StudentFile[] {
  return modules.flatMap((module) => {
    const { path, begun, unwritten } = progressOf(folder, module);
    const runs = begun && !(module in PROGRAMS && unwritten.length > 0);
    return runs ? [{ module, url: pathToFileURL(path).href, unwritten }] : [];
  });
}

/** The `.pso` file of a file that is a program. Throws a `SystemError` if it cannot be built. */
export async function programOf({ module, url }: StudentFile): Promise<Uint8Array | undefined> {
  if (!(module in PROGRAMS)) return undefined;
  const { buildProgram } = await import("../../images/programs/build.ts");
  return await buildProgram(fileURLToPath(url));
}

/** `programs` has the `.pso` file of each of `files` that is a program, by its module. */
export function substitutesFor(
  folder: string,
  files: StudentFile[],
  programs: Map<string, Uint8Array>,
): Substitutes {
  return {
    folder,
    server(part, own) {
      const student = files.find(({ module }) => module === part);
      return !student ? own : {
        ...own,
        entry: new URL("./worker.ts", import.meta.url),
        options: { ...own.options as object, student },
        permissions: { read: [folder] },
      };
    },
    alter(kernel) {
      const parts = files.filter(({ module }) => KERNEL_MODULES.includes(module));
      const query = new URLSearchParams({ files: JSON.stringify(parts) });
      if (parts.length > 0) {
        kernel.pool.exercises = `${import.meta.resolve("./kernel.ts")}?${query}`;
      }
      for (const [module, bytes] of programs) {
        kernel.processes.programs.set(PROGRAMS[module]!, bytes);
      }
    },
  };
}
