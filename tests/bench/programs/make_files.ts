/** `make_files FOLDER COUNT EACH` makes COUNT small files, in new folders of EACH files. */
import { args, check, sys, writeFile } from "../../../userland/lib/mod.ts";

const [count, each] = args.slice(2).map(Number);
const contents = new Uint8Array(100).fill(1);

for (let file = 0; file < count; file++) {
  const folder = `${args[1]}/D${Math.floor(file / each)}`;
  if (file % each === 0) check(sys.mkdir(folder));
  // A FAT folder has 65,536 entries, so 50,000 files fit only if no name needs a second one.
  writeFile(`${folder}/F${file}.TXT`, contents);
}
