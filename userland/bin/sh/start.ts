/** The shell that a process starts with. */
import * as sys from "../../lib/sys.ts";
import { Descriptors } from "./process/descriptors.ts";
import { DEFAULT_IFS, Shell, workingFolder } from "./state/shell.ts";

/** A shell with the process's environment and descriptors. */
export function startShell(): Shell {
  const shell = new Shell(Descriptors.ofProcess());
  const { variables } = shell;
  variables.set("PATH", { value: "/disk/bin" });
  for (const [name, value] of sys.environment) variables.set(name, { value, exported: true });
  variables.set("PWD", { value: workingFolder(), exported: true });
  // These two are never inherited, or a caller could change how a script reads.
  variables.set("IFS", { value: DEFAULT_IFS });
  variables.set("OPTIND", { value: "1" });
  return shell;
}
