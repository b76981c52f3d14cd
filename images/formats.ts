/** What can be asked of the file systems. It imports nothing, so the command line can use it. */

/** The file systems that an image can hold. */
export type ImageType = "fat12" | "fat16" | "fat32" | "ext2" | "ext3" | "ext4";
export const TYPES: ImageType[] = ["fat12", "fat16", "fat32", "ext2", "ext3", "ext4"];

/** The code pages of DOS, and those that Windows uses in their place in East Asia. */
// deno-fmt-ignore
export const CODE_PAGES: number[] = [
  437, 720, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869, 874,
  932, 936, 949, 950,
];

/** The largest owner or group. To Linux, the next means "none". */
export const MOST_ID: number = 2 ** 32 - 2;
export const MODE_BITS = 0o7777;
export const PERMISSION_BITS = 0o777;
export const SET_ID_BITS = 0o6000;

/** Whether a type has inodes, and with them owners, modes, links and holes. */
export function isUnix(type: string): boolean {
  return type.startsWith("ext");
}
