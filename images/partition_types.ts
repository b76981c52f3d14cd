/** The partition types that have names, on both kinds of table. */

/** A type as each table writes it. */
export interface PartitionType {
  title: string;
  gpt: string;
  mbr?: string;
}

/** By the name that `type=` takes. */
export const PARTITION_TYPES: ReadonlyMap<string, PartitionType> = new Map([
  ["esp", { title: "EFI system", gpt: "c12a7328-f81f-11d2-ba4b-00a0c93ec93b", mbr: "ef" }],
  ["linux", { title: "Linux", gpt: "0fc63daf-8483-4772-8e79-3d69d8477de4", mbr: "83" }],
  ["swap", { title: "Linux swap", gpt: "0657fd6d-a4ab-43c4-84e5-0933c84b4f4f", mbr: "82" }],
  ["data", { title: "Windows data", gpt: "ebd0a0a2-b9e5-4433-87c0-68b6b72699c7", mbr: "0c" }],
  ["bios", { title: "BIOS boot", gpt: "21686148-6449-6e6f-744e-656564454649" }],
]);
