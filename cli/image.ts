/** The command lines of `image`. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { examples, hostPath, hostPathOrStream, parseSize } from "./arguments.ts";

const inspect = () => import("../images/commands/inspect.ts");
const change = () => import("../images/commands/change.ts");

/** Adds `image` and its subcommands to `hornero`. */
export function addImageCommands(hornero: Command): void {
  const image = hornero.command("image").description("Make, read and edit FAT and ext2 images");
  examples(image, "image create disk.img --fs fat32 --size 64M --from photos", "image help put");

  imageCommand("create", "Format a new image", "disk.img --fs ext2 --size 64M --from site")
    .addOption(
      new Option("--fs <type>", "the file system")
        .choices(["fat12", "fat16", "fat32", "ext2"]).makeOptionMandatory(),
    )
    .requiredOption("--size <size>", "bytes, or K, M, G or T, which are powers of 1024", parseSize)
    .option("--from <dir>", "copy this folder's contents into it", hostPath)
    .option("--label <label>", "the volume's label")
    .option("--system", "install the programs, so that it can be the root")
    .option("--force", "replace the file if it exists")
    .action(async (file, flags) => (await change()).createCommand(file, flags));

  volumeCommand("info", "Say what an image holds", "sdcard.img --json")
    .option("--json", "print JSON")
    .action(async (file, flags) => (await inspect()).infoCommand(file, flags));

  volumeCommand("ls", "List a folder", "sdcard.img /boot --partition 1")
    .argument("[path]", "the folder", "/")
    .option("--json", "print JSON")
    .action(async (file, path, flags) => (await inspect()).lsCommand(file, path, flags));

  volumeCommand("get", "Copy a file or a tree out of an image, as cp -R does", "disk.img / out")
    .argument("<path>", "what to copy")
    .argument("<host-path>", "where to put it, or - for standard output", hostPathOrStream)
    .action(async (file, path, to, flags) =>
      Deno.exit(await (await inspect()).getCommand(file, path, to, flags))
    );

  volumeCommand("put", "Copy a file or a tree into an image, as cp -R does", "disk.img notes /home")
    .argument("<host-path>", "what to copy, or - for standard input", hostPathOrStream)
    .argument("<path>", "where to put it")
    .action(async (file, from, path, flags) =>
      Deno.exit(await (await change()).putCommand(file, from, path, flags))
    );

  volumeCommand("mkdir", "Make a folder, and any that are missing above it", "disk.img /EFI/BOOT")
    .argument("<path>", "the folder")
    .action(async (file, path, flags) => (await change()).mkdirCommand(file, path, flags));

  volumeCommand("rm", "Remove a file or a tree", "disk.img /home/notes -r")
    .argument("<path>", "what to remove")
    .option("-r, --recursive", "remove a folder with all that is in it")
    .action(async (file, path, flags) => (await change()).rmCommand(file, path, flags));

  volumeCommand("check", "Say whether a volume is sound", "disk.img --repair")
    .option("--repair", "mend what a power cut can leave")
    .action(async (file, flags) => Deno.exit(await (await inspect()).checkCommand(file, flags)));

  function imageCommand(name: string, description: string, example: string): Command {
    return examples(image.command(name), `image ${name} ${example}`)
      .description(description)
      .argument("<file>", "the image", hostPath);
  }

  function volumeCommand(name: string, description: string, example: string): Command {
    return imageCommand(name, description, example)
      .option("--partition <n>", "which partition, numbered as Linux does", parsePartition);
  }
}

function parsePartition(text: string): number {
  if (!/^[1-9]\d{0,2}$/.test(text)) throw new InvalidArgumentError("Partitions count from 1.");
  return Number(text);
}
