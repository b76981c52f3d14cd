import assert from "node:assert/strict";
import { Command, Option } from "../cli/parser/command.ts";
import { runCommand } from "../cli/parser/parse.ts";

/** What a command's action gets from a line, or the line that is printed instead. */
async function parse(line) {
  let result;
  const root = new Command("top");
  const group = root.command("group").option("--dir <dir>", "");
  group.command("copy").argument("<from...>", "").argument("<to>", "")
    .option("-r, --recursive", "").option("-o, --out <file>", "").option("--no-shell", "")
    .option("--port [port]", "", Number)
    .addOption(new Option("--kind <kind...>", "").choices(["a", "b"]).conflicts("out"))
    .action((from, to, { shell, ...rest }) => {
      result = [from.join("+"), to, { ...group.given, ...rest, ...!shell && { shell } }];
    });
  const { error } = console;
  console.error = (_name, message) => result = message;
  try {
    await runCommand(root, line.split(" "));
  } finally {
    [console.error, Deno.exitCode] = [error, 0];
  }
  return result;
}

Deno.test("runCommand() reads options and arguments as GNU's tools do", async () => {
  const lines = [
    ["group copy a - -1", ["a+-", "-1", {}]],
    ["group --dir x copy a -r b", ["a", "b", { dir: "x", recursive: true }]],
    ["group copy a b --dir=x=y -ro-", ["a", "b", { dir: "x=y", recursive: true, out: "-" }]],
    ["group copy -o --help a b --out=", ["a", "b", { out: "" }]],
    ["group copy --port --no-shell -- -r help", ["-r", "help", { port: true, shell: false }]],
    ["group copy a b --kind a b --port 0 --kind=a", ["a", "b", { kind: ["a", "b", "a"], port: 0 }]],
  ];
  for (const [line, expected] of lines) assert.deepEqual(await parse(line), expected, line);
});

Deno.test("runCommand() names a mistake in one line", async () => {
  const lines = [
    ["group cpoy", "unknown command 'cpoy' (Did you mean copy?)"],
    ["group copy a b --recursiv", "unknown option '--recursiv' (Did you mean --recursive?)"],
    ["group copy a b -r\x1b", "unknown option '-\\x1b'"],
    ["group copy a", "missing required argument 'to'"],
    ["group copy a b -o", "option '-o, --out <file>' argument missing"],
    ["group copy a b --recursive=1", "option '-r, --recursive' takes no argument"],
    ["group copy a b --kind c", /argument 'c' is invalid. Allowed choices are a, b.$/],
    ["group copy a b --kind a -of", /cannot be used with option '-o, --out <file>'$/],
  ];
  for (const [line, expected] of lines) {
    (typeof expected === "string" ? assert.equal : assert.match)(await parse(line), expected);
  }
});
