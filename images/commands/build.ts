/** The `build` command. */
import { Errno } from "../../kernel/abi/errno.ts";
import { ifPresent, onHost, PathError } from "../../host/errors.ts";
import { identityOf, writeAll } from "../../host/files.ts";
import { openOutput } from "../../host/outputs.ts";
import { stdout, streamNamed } from "../../host/standard_streams.ts";
import { buildProgram } from "../programs/build.ts";

/** Builds `source` into the file `output`, which is not touched if the source is wrong. */
export async function buildCommand(source: string, output: string): Promise<void> {
  const program = await buildProgram(source);
  const stream = output === "-" ? stdout : streamNamed(output);
  if (stream) return onHost("standard output", () => writeAll(stream, program));
  onHost(output, () => {
    const old = ifPresent(() => Deno.statSync(output));
    if (old?.ino && identityOf(old) === identityOf(Deno.statSync(source))) {
      throw new PathError(output, Errno.EEXIST, "is the source itself");
    }
    using file = openOutput(output);
    writeAll(file, program);
  });
}
