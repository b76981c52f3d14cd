/** Our own drivers keep every rule of a strict board, also while they recover from faults. */
import assert from "node:assert/strict";
import { diskImage } from "../support/disk_machines.ts";
import { bootMachine } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { dial } from "../support/serial_client.ts";

/** A complaint starts with a file and a line, and then says what was done. */
const COMPLAINT = /\.ts:\d+ (read|wrote|sent|cleared|started) .*/g;

Deno.test("the whole machine works on a strict board, with no complaint", async () => {
  using folder = scratch();
  const hdd1 = diskImage(folder, "hdd1", 2 ** 20).path;
  const hdd3 = diskImage(folder, "hdd3", 2 ** 20).path;
  const fdd1 = diskImage(folder, "fdd1", 720 * 1024).path;
  const faults = [
    ...["read-error:hdd1:2", "lost-interrupt:hdd3:2", "write-error:fdd1:9"],
    ...["lost-interrupt:fdd1:31", "crash:fdd:7", "crash:hdd:40", "crash:con:15", "crash:serial:15"],
  ];
  const options = { strict: true, init: true, com1: "listen:0", hdd1, hdd3, fdd1, faults };
  await using machine = await bootMachine(options);

  await machine.waitFor("$");
  await machine.type("seq 300 | cat; echo $((6 * 7))nd\r");
  await machine.waitFor(/^42nd$/m);

  using client = await dial(machine.addresses.com1);
  await client.send("seq 5000 | cat; exit\n");
  assert.match(await client.rest(), /^4999\r\n5000\r$/m);

  await machine.output("cat /hdd1 > /hdd3 && head -c 737280 /hdd3 > /fdd1 && cmp /hdd1 /hdd3");
  await machine.output("head -c 737280 /hdd1 > copy && cmp copy /fdd1");
  await machine.output("seq 999 > /mnt/fdd0/n && sync && seq 999 | cmp - /mnt/fdd0/n");

  const log = await machine.output("dmesg");
  assert.match(log, /fdd1: cannot write[^]*trying again/);
  assert.deepEqual(`${log}\n${machine.notices.join("\n")}`.match(COMPLAINT), null);
});
