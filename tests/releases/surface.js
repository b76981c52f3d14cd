/** Prints each name, and each constant, that the modules which are its arguments export. */
for (const module of Deno.args) {
  // The system library expects to be in a process.
  globalThis.hornero ??= { args: [], environment: [], syscall: () => 0 };
  for (const [name, value] of Object.entries(await import(module))) {
    const path = `${module.includes("/userland/lib/") ? "system" : "library"} ${name}`;
    console.log(path, typeof value);
    const members = typeof value === "function" ? value.prototype ?? {} : value;
    for (const member of Object.getOwnPropertyNames(members)) {
      const constant = Object.getOwnPropertyDescriptor(members, member).value;
      console.log(`${path}.${member}`, typeof constant === "number" ? constant : "");
    }
  }
}
