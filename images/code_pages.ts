/** The code pages that FAT's short names may be in. Their tables are loaded only when one is named. */
import type { CodePage } from "../fs/volume.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { CODE_PAGES } from "./formats.ts";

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
