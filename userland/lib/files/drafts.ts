/**
 * Changing a file all at once. The new contents are written beside it as a draft, so a failure, a
 * signal or a power cut leaves the file wholly old or wholly new.
 */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { checkFile } from "../program/errors.ts";
import { guarded, heedSignals } from "../program/signals.ts";
import { Writer } from "../streams/writer.ts";
import * as sys from "../sys.ts";
import { closing, openWriter, spareName, statIfExists } from "./files.ts";
import { removeTree } from "./remove.ts";

const OWNER_ONLY = 0o600;
const OTHERS_MAY_READ = 0o004;

/** Lends `use` a free name beside `path`. Whatever has that name afterwards is removed. */
export function withDraft(path: string, use: (draft: string) => void): void {
  const draft = spareName(path);
  guarded(() => use(draft), () => statIfExists(draft, false) && removeTree(draft));
}

/**
 * Writes a file anew, which may be read meanwhile. It keeps its other names, mode, owner and
 * extended attributes. A device, or a file that is not there yet, has nothing to lose, and is
 * written directly. So is one whose folder takes no draft, if the caller says that is `safe`.
 */
export function rewrite(path: string, fill: (output: Writer) => void, safe = false): void {
  const old = statIfExists(path);
  const real = { path: "" };
  if (old?.kind !== FileKind.FILE || sys.realpath(path, real) < 0) {
    return closing(openWriter(path), fill);
  }
  withDraft(real.path, (draft) => {
    const fd = sys.open(draft, Mode.WRITE | Mode.CREATE | Mode.EXCLUSIVE);
    if (fd < 0 && safe) return closing(openWriter(path), fill);
    closing(new Writer(checkFile(fd, path), path), (output) => {
      // A volume that keeps no modes refuses, and has no secrets either.
      if (!(old.mode & OTHERS_MAY_READ)) sys.setAttributes(fd, { mode: OWNER_ONLY });
      fill(output);
    });
    heedSignals();
    checkFile(sys.replace(draft, real.path), path);
  });
}
