/**
 * Imports a command's code when it is needed. `path` starts from this folder.
 *
 * Deno reads every module that an `import("...")` names before it runs anything, needed or not, and
 * that would make each command pay for all. It cannot see through this function.
 */
export function load<Module>(path: string): Promise<Module> {
  return import(path);
}
