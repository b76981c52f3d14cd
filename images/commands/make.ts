/** The commands that shape a whole image. Each returns its exit status. */
import type { CreateOptions, VolumeOptions } from "../create/options.ts";
import { createImage } from "../create_image.ts";
import { resizeImage, type ResizeOptions } from "../resize.ts";
import { STANDARD_INPUT } from "../sources/host_stream.ts";
import { untilSignal } from "./signals.ts";
import { Watcher } from "./watcher.ts";

/** `image create`. Unlike `put`, it stops at a file that it cannot copy, and makes no image. */
export function createCommand(image: string, options: CreateOptions): Promise<number> {
  for (const volume of [options, ...options.parts ?? []] satisfies VolumeOptions[]) {
    if (volume.from === "-") volume.from = STANDARD_INPUT;
  }
  return untilSignal(async (signal) => {
    using watcher = new Watcher(image);
    const { notify, advance } = watcher.options;
    await createImage(image, {
      ...options,
      signal,
      notify,
      advance: advance && ((bytes, total) => {
        watcher.measure = () => total;
        advance(bytes);
      }),
    });
  });
}

/** `image resize`. */
export function resizeCommand(image: string, options: ResizeOptions): Promise<number> {
  return untilSignal((signal) => resizeImage(image, { ...options, signal }));
}
