/** Does to a copy of the tree what the driver tutorial tells its reader to. */
import { dirname, join } from "node:path";

/** `page` is the tutorial's text. The reader may have followed it already. Returns its files. */
export function addDriver(root, page) {
  const files = [...page.matchAll(/^```ts (\S+)\n([^]*?)^```$/gm)].map(([, path, code]) => {
    Deno.mkdirSync(join(root, dirname(path)), { recursive: true });
    Deno.writeTextFileSync(join(root, path), code);
    return path;
  });
  const [, wiring, row, name] = /^```text (\S+)\n((\w+):.*)\n```$/m.exec(page);
  const others = Deno.readTextFileSync(join(root, wiring))
    .replace(new RegExp(`^ *${name}:.*\n`, "m"), "");
  Deno.writeTextFileSync(join(root, wiring), others.replace(/const DRIVERS.*\n/, `$&  ${row}\n`));
  return files;
}
