/** The code pages that FAT's short names may be in. Their tables are loaded only when one is named. */
import type { CodePage } from "../fs/volume.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";

/** Those of DOS, and those that Windows uses in their place in East Asia. */
// deno-fmt-ignore
export const CODE_PAGES: number[] = [
  437, 720, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869, 874,
  932, 936, 949, 950,
];

/** The code page with that number. EINVAL if there is none. */
export async function loadCodePage(number: number | undefined): Promise<CodePage | undefined> {
  if (number === undefined) return undefined;
  if (!CODE_PAGES.includes(number)) {
    const message = `There is no code page ${number}: they are ${CODE_PAGES.join(", ")}`;
    throw new SystemError(Errno.EINVAL, message);
  }
  const { default: iconv } = await import("iconv-lite");
  const decode = (bytes: Uint8Array) => iconv.decode(bytes, `cp${number}`);
  return {
    decode,
    encode(text) {
      const bytes = iconv.encode(text, `cp${number}`);
      return decode(bytes) === text ? bytes : undefined;
    },
  };
}
