/** Uses the `mod.ts` that is its first argument, on a copy of an image, and prints what it saw. */
const [library, card] = Deno.args;
const { boot, Errno, openImage, SystemError } = await import(library);
const show = (...values) => console.log(JSON.stringify(values));

{
  using image = await openImage(card);
  image.mkdir("/a/b");
  image.writeFile("/a/draft", "hola\n");
  image.rename("/a/draft", "/a/note");
  image.get("/a/note", `${card}.note`);
  image.put(`${card}.note`, "/a/b/copy");
  image.remove("/a/b", { recursive: true });
  const { name, kind, size } = image.stat("/a/note");
  show(image.type, image.label, image.space().size, name, kind, size);
  show(image.list("/a").map(({ name }) => name), [...image.readFile("/a/note")]);
  try {
    image.readFile("/nowhere");
  } catch (error) {
    show(error instanceof SystemError, error.errno === Errno.ENOENT);
  }
}

const notices = [];
const machine = await boot({
  hdd1: card,
  snapshot: true,
  readOnly: ["hdd1"],
  com2: "listen:0",
  serialShell: false,
  faults: ["crash:hdd:50"],
  notify: (line) => notices.push(line),
});
const line = "cat /mnt/hdd1/a/note -; pwd; echo $HOME; echo oh >&2; exit 3";
const { status, stdout, stderr, bytes } = await machine.run(line, { input: "chau\n" });
show(status, stdout, stderr, bytes.length);
await machine.waitFor("/disk$");
await machine.type("echo $((6 * 7))\r");
await machine.waitFor(/^42$/m);
show(machine.screen().split("\n").length, machine.addresses.com2.hostname, notices.length > 0);
show((await machine.run("poweroff")).status);
const { safe, powerCut } = await machine.stopped;
show(safe, powerCut, (await machine.powerOff()).safe);
