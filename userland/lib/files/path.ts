/** Paths as text. Nothing here asks the kernel, so nothing here knows about links. */

/** The last name of a path: `c` for `/a/b/c/`. */
export function basename(path: string): string {
  const trimmed = trimSlashes(path);
  return trimmed === "/" ? trimmed : trimmed.slice(trimmed.lastIndexOf("/") + 1);
}

/** The folder that holds a path: `/a/b` for `/a/b/c/`, and `.` for `c`. */
export function dirname(path: string): string {
  const trimmed = trimSlashes(path);
  const slash = trimmed.lastIndexOf("/");
  return slash < 0 ? "." : trimSlashes(trimmed.slice(0, slash + 1));
}

/** The path of a name inside a folder. */
export function join(folder: string, name: string): string {
  return folder === "" || folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

/** An absolute path with `.`, `..` and repeated slashes worked out by their spelling alone. */
export function normalize(path: string): string {
  const names: string[] = [];
  for (const name of path.split("/")) {
    if (name === "..") names.pop();
    else if (name !== "" && name !== ".") names.push(name);
  }
  return `/${names.join("/")}`;
}

/** The way from a folder to a path. Both are absolute, with no `.` or `..`. */
export function relative(folder: string, path: string): string {
  const [from, to] = [folder.split("/").filter(Boolean), path.split("/").filter(Boolean)];
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  return [...from.slice(shared).fill(".."), ...to.slice(shared)].join("/") || ".";
}

/** Orders two names as their UTF-8 bytes are ordered, which is what `LC_ALL=C` does. */
export function compareNames(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

function trimSlashes(path: string): string {
  let end = path.length;
  while (end > 1 && path[end - 1] === "/") end--;
  return path.slice(0, end);
}

/** Whether a pattern matches a path, or what follows one of its slashes. */
export function matchesEnd(pattern: { test(text: string): boolean }, path: string): boolean {
  return path.split("/").some((_, index, names) => pattern.test(names.slice(index).join("/")));
}
