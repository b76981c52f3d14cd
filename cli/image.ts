/** The command lines of `image`. */
import { TYPES } from "../images/formats.ts";
import { examples, hostPath, hostPathOrStream, parseBytes, parseSize } from "./arguments.ts";
import { load } from "./load.ts";
import {
  hostPaths,
  parseCodePage,
  parseCount,
  parseOwner,
  parsePart,
  parsePartition,
  parseSizeOrAuto,
} from "./image_values.ts";
import { type Command, Option, WrongCall } from "./parser/command.ts";

const make = () => load<typeof import("../images/commands/make.ts")>("../images/commands/make.ts");
const inspect = () =>
  load<typeof import("../images/commands/inspect.ts")>("../images/commands/inspect.ts");
const fetch = () =>
  load<typeof import("../images/commands/fetch.ts")>("../images/commands/fetch.ts");
const change = () =>
  load<typeof import("../images/commands/change.ts")>("../images/commands/change.ts");

const OWNER = ["--owner <uid:gid>", "who owns what is made (default: root)", parseOwner] as const;
const CODE_PAGE = [
  "--code-page <n>",
  "of FAT's short names (default: 850)",
  parseCodePage,
] as const;

/** Adds `image` and its subcommands to `hornero`. */
export function addImageCommands(hornero: Command): void {
  const image = hornero.command("image").description("Make, read and edit FAT and ext images");
  examples(image, "image create disk.img --fs fat32 --size 64M --from photos", "image help put");
  addShaping(image);
  addReading(image);
  addEditing(image);
}

function addShaping(image: Command): void {
  const create = imageCommand(
    image,
    "create",
    "Make a new image",
    "disk.img --fs ext4 --size auto --from root.tar.gz",
    "disk.img --table gpt --part fs=fat32,size=64M,type=esp --part fs=ext4,from=root",
  );
  const ofVolume = (flags: string, text: string) => new Option(flags, text).conflicts("table");
  create
    .addOption(ofVolume("--fs <type>", "the file system").choices(TYPES))
    .option("--size <size>", "auto, or bytes, or K, M, G or T (powers of 1024)", parseSizeOrAuto)
    .addOption(
      ofVolume("--from <source>", "fill it from a folder or a tar file; - is standard input")
        .argParser(hostPathOrStream),
    )
    .addOption(ofVolume("--system", "install the programs, so that it can be the root"))
    .addOption(ofVolume("--label <label>", "the volume's label"))
    .option("--uuid <uuid>", "the volume's or the table's; on FAT it looks like 1234-ABCD")
    .option(...OWNER)
    .option("--inodes <n>", "how many files it can hold, at least", parseCount)
    .option("--block-size <size>", "the size of a block, or of a cluster", parseBytes)
    .option("--boot-sector <file>", "boot code for the first sector", hostPath)
    .option(...CODE_PAGE)
    .addOption(ofVolume("--offset <bytes>", "leave so much blank before it").argParser(parseBytes))
    .addOption(new Option("--table <type>", "make a partitioned disk").choices(["gpt", "mbr"]))
    .option(
      "--part <spec...>",
      "a partition: a comma list of fs=, size=, from=, label=, uuid=, type=, name=, owner=, " +
        "inodes=, block-size=, boot-sector=, boot and system",
      parsePart,
    )
    .option("--force", "replace the file if it exists")
    .action(async (file, { part: parts, ...flags }) => {
      if (!flags.table !== !parts) refuse("--table and --part go together");
      if (!flags.table && !flags.fs) refuse("required option '--fs <type>' not specified");
      if (!flags.table && !flags.size) {
        refuse("required option '--size <size>' not specified");
      }
      Deno.exit(await (await make()).createCommand(file, { ...flags, parts }));
    });

  volumeCommand(image, "resize", "Grow a volume, its partition and its file", "disk.img --size 8G")
    .requiredOption("--size <size>", "the volume's new size", parseSize)
    .action(async (file, flags) => Deno.exit(await (await make()).resizeCommand(file, flags)));
}

function addReading(image: Command): void {
  volumeCommand(image, "info", "Say what an image holds", "sdcard.img --json")
    .option("--json", "print JSON")
    .action(async (file, flags) => (await inspect()).infoCommand(file, flags));

  volumeCommand(image, "check", "Say whether a volume is sound", "disk.img --repair")
    .option("--repair", "mend what a power cut can leave")
    .action(async (file, flags) => Deno.exit(await (await inspect()).checkCommand(file, flags)));

  volumeCommand(image, "ls", "List a folder", "sdcard.img /boot --partition 1")
    .argument("[path]", "the folder", "/")
    .option("-R, --recursive", "list the folders inside it too")
    .option("--json", "print JSON")
    .action(async (file, path, flags) => (await inspect()).lsCommand(file, path, flags));

  volumeCommand(image, "cat", "Print files", "disk.img /etc/hostname")
    .argument("<path...>", "the files")
    .action(async (file, paths, flags) =>
      Deno.exit(await (await fetch()).getCommand(file, paths, "-", flags))
    );

  volumeCommand(
    image,
    "get",
    "Copy files or trees out of an image, as cp -R does",
    "disk.img / out",
  )
    .argument("<path...>", "what to copy")
    .argument("<host-path>", "where to put it, or - for standard output", hostPathOrStream)
    .action(async (file, paths, to, flags) =>
      Deno.exit(await (await fetch()).getCommand(file, paths, to, flags))
    );
}

function addEditing(image: Command): void {
  volumeCommand(
    image,
    "put",
    "Copy files or trees into an image, as cp -R does",
    "disk.img notes /home",
  )
    .argument("<host-path...>", "what to copy, or - for standard input", hostPaths)
    .argument("<path>", "where to put it")
    .option(...OWNER)
    .option("--remove-destination", "remove a file that is there first, which needs less room")
    .action(async (file, from, path, flags) =>
      Deno.exit(await (await change()).putCommand(file, from, path, flags))
    );

  volumeCommand(image, "mkdir", "Make folders, and any missing above them", "disk.img /EFI/BOOT")
    .argument("<path...>", "the folders")
    .option(...OWNER)
    .action(async (file, paths, flags) =>
      Deno.exit(await (await change()).mkdirCommand(file, paths, flags))
    );

  volumeCommand(image, "rm", "Remove files or trees", "disk.img /home/notes -r")
    .argument("<path...>", "what to remove")
    .option("-r, --recursive", "remove a folder with all that is in it")
    .action(async (file, paths, flags) =>
      Deno.exit(await (await change()).rmCommand(file, paths, flags))
    );

  volumeCommand(image, "mv", "Move or rename a file or a folder", "disk.img /notes /home")
    .argument("<from>", "what to move")
    .argument("<to>", "its new name, or the folder that gets it")
    .action(async (file, from, to, flags) =>
      Deno.exit(await (await change()).mvCommand(file, from, to, flags))
    );

  volumeCommand(image, "ln", "Make a link", "-s disk.img busybox /bin/sh")
    .argument("<target>", "what it leads to")
    .argument("<path>", "its name, or the folder that gets it")
    .option("-s, --symbolic", "make a symbolic link, not a hard one")
    .option("-f, --force", "replace a file or a link that has the name")
    .action(async (file, target, path, flags) =>
      Deno.exit(await (await change()).lnCommand(file, target, path, flags))
    );

  volumeCommand(
    image,
    "set",
    "Change what is stored about a file, or the volume",
    "disk.img /bin/su --mode 4755 --owner 0:0",
    "floppy.img --label BOOT",
  )
    .argument("[path]", "the file; leave it out for the volume")
    .option("--mode <mode>", "the file's permissions, as chmod takes them")
    .option("--owner <uid:gid>", "the file's owner and group", parseOwner)
    .option("--attributes <flags>", "on FAT: + or - and read-only, hidden, system, archive: +h-r")
    .option("--label <label>", "the volume's label")
    .option("--uuid <uuid>", "the volume's UUID; on FAT it looks like 1234-ABCD")
    .action(async (file, path, flags) => {
      const ofFile = (flags.mode ?? flags.owner ?? flags.attributes) !== undefined;
      const ofVolume = (flags.label ?? flags.uuid) !== undefined;
      if (path === undefined ? ofFile || !ofVolume : ofVolume || !ofFile) {
        refuse(
          "give a path with --mode, --owner or --attributes, or none with --label or --uuid",
        );
      }
      Deno.exit(await (await change()).setCommand(file, path, flags));
    });
}

function imageCommand(image: Command, name: string, description: string, ...uses: string[]) {
  return examples(image.command(name), ...uses.map((use) => `image ${name} ${use}`))
    .description(description)
    .argument("<file>", "the image", hostPath);
}

function volumeCommand(...description: Parameters<typeof imageCommand>): Command {
  const offset = new Option("--offset <bytes>", "where the volume starts, if no table says so");
  return imageCommand(...description)
    .option("--partition <n>", "which partition, numbered as Linux does", parsePartition)
    .addOption(offset.argParser(parseBytes).conflicts("partition"))
    .option(...CODE_PAGE);
}

function refuse(why: string): never {
  throw new WrongCall(why);
}
