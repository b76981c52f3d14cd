/** The commands that copy files out of an image. Each returns its exit status. */
import { guardStream } from "../../host/outputs.ts";
import { streamNamed } from "../../host/standard_streams.ts";
import { get, isOutlet, send, treeSize } from "../edit/get.ts";
import { attend, finish } from "../job.ts";
import { mountImage, type VolumeChoice } from "../mount.ts";
import { untilSignal } from "./signals.ts";
import { Watcher } from "./watcher.ts";

/** `image get`, and with `-` for `hostPath`, `image cat`. */
export async function getCommand(
  image: string,
  paths: string[],
  hostPath: string,
  flags: VolumeChoice,
) {
  const to = hostPath === "-" ? "/dev/stdout" : hostPath;
  const stream = streamNamed(to);
  if (stream) guardStream(stream, [image]);
  using watcher = new Watcher(image);
  using mounted = await mountImage(image, { ...flags, readOnly: true, notify: watcher.aboutImage });
  const { volume } = mounted;
  const { options } = watcher;
  watcher.measure = () => treeSize(volume, paths);
  if (!isOutlet(to)) {
    return await untilSignal(async (signal) => {
      await attend(get(volume, paths, to, options), signal);
      return watcher.status;
    });
  }
  // A bar would be drawn in the middle of the file.
  const advance = stream && Deno.stdout.isTerminal() ? undefined : options.advance;
  // There is nothing to clean up, so a signal may end the process at once, even in a full pipe.
  finish(send(volume, paths, to, { ...options, advance }));
  return watcher.status;
}
