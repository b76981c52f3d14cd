/** The formats that cannot be mounted. They are known only so that a refusal can name them. */

/** What a disk holds instead of a volume. A `name` reads well after "it holds". */
export interface Foreign {
  kind: "foreign";
  name: string;
  /** How to get an image that can be used, if there is a way. */
  advice?: string | undefined;
}

/** Enough for every signature below. */
export const SEARCH_SIZE: number = 68 * 1024;

const QEMU = convert("qemu-img convert -O raw FILE raw.img");

/** Where a format has its mark, the mark, the format, and the advice. The first match wins. */
const SIGNATURES: [number, string, string, string?][] = [
  [3, "EXFAT   ", "an exFAT file system"],
  [3, "NTFS    ", "an NTFS file system"],
  [3, "-FVE-FS-", "a BitLocker encrypted volume"],
  [0, "QFI\xfb", "a qcow2 image", QEMU],
  [0, "KDMV", "a VMDK image", QEMU],
  [0, "# Disk DescriptorFile", "a VMDK image", QEMU],
  [0, "conectix", "a VHD image", QEMU],
  [0, "vhdxfile", "a VHDX image", QEMU],
  [64, "\x7f\x10\xda\xbe", "a VDI image", QEMU],
  [0, "\x3a\xff\x26\xed", "an Android sparse image", convert("simg2img FILE raw.img")],
  [0, "\x1f\x8b\x08", "gzip-compressed data", convert("gunzip < FILE > raw.img")],
  [0, "\xfd7zXZ\0", "xz-compressed data", convert("unxz < FILE > raw.img")],
  [0, "\x28\xb5\x2f\xfd", "zstd-compressed data", convert("unzstd < FILE > raw.img")],
  [0, "BZh", "bzip2-compressed data", convert("bunzip2 < FILE > raw.img")],
  [0, "\x04\x22\x4d\x18", "LZ4-compressed data", convert("unlz4 < FILE > raw.img")],
  [0, "PK\x03\x04", "a zip archive", unpack("unzip FILE")],
  [0, "7z\xbc\xaf\x27\x1c", "a 7-Zip archive", unpack("7z x FILE")],
  [257, "ustar", "a tar archive", 'make an image of it with "image create --from FILE"'],
  [0, "LUKS\xba\xbe", "a LUKS encrypted volume"],
  [0, "XFSB", "an XFS file system"],
  [0, "hsqs", "a SquashFS file system", unpack("unsquashfs FILE")],
  [32, "NXSB", "an APFS container"],
  [512, "LABELONE", "an LVM physical volume"],
  [1024, "H+\0\x04", "an HFS+ file system"],
  [1024, "HX\0\x05", "an HFS+ file system"],
  [1024, "\x10\x20\xf5\xf2", "an F2FS file system"],
  [1024, "\xe2\xe1\xf5\xe0", "an EROFS file system"],
  [4086, "SWAPSPACE2", "Linux swap space"],
  [32769, "CD001", "an ISO 9660 file system"],
  [32769, "BEA01", "a UDF file system"],
  [65600, "_BHRfS_M", "a btrfs file system"],
];

/** Something that cannot be mounted. */
export function foreign(name: string, advice?: string): Foreign {
  return { kind: "foreign", name, advice };
}

/** The format whose mark is in the first bytes of a file. */
export function signedFormat(bytes: Uint8Array): Foreign | undefined {
  const found = SIGNATURES.find(([at, mark]) =>
    mark === String.fromCharCode(...bytes.subarray(at, at + mark.length))
  );
  return found && foreign(found[2], found[3]);
}

/** The same, with a name for bytes that have no mark. */
export function foreignFormat(bytes: Uint8Array, unmarked = "no known file system"): Foreign {
  if (bytes.some((byte) => byte !== 0)) return signedFormat(bytes) ?? foreign(unmarked);
  return foreign("no file system (it is blank)", '"image create" makes one');
}

function convert(command: string): string {
  return `convert it with "${command}"`;
}

function unpack(command: string): string {
  return `unpack it with "${command}"`;
}
