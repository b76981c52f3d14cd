import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { decodeProgram, encodePso, PayloadKind } from "../../../kernel/abi/pso.ts";
import { Syscall } from "../../../kernel/abi/syscalls.ts";
import { bootMachine } from "../../support/machine.ts";
import { seeded } from "../../support/random.ts";

Deno.test("a version 1 .pso, spelt out byte by byte, runs", async () => {
  const payload = new TextEncoder().encode("hornero.trap(1,hornero.args.length)");
  const checksum = [...deflateSync(payload).subarray(-4)].reverse();
  const input = Uint8Array.of(
    0x50,
    0x53,
    0x4f,
    1,
    1,
    0,
    0,
    0,
    payload.length,
    0,
    0,
    0,
    ...checksum,
    ...payload,
  );
  await using machine = await bootMachine();
  assert.equal((await machine.run("cat > p.pso; ./p.pso a b", { input })).status, 3);
});

Deno.test("the system calls keep their numbers", () => {
  const names =
    `LOADED EXIT RUN WAIT KILL GETPID SLEEP CLOCK CATCH POWEROFF OPEN CLOSE READ WRITE SEEK
    CONTROL DUP PIPE POLL STAT SET_ATTRIBUTES TRUNCATE SPACE READDIR SYNC MKDIR RMDIR UNLINK RENAME LINK
    SYMLINK READLINK REALPATH REFUSE_LINKS`.split(/\s+/);
  assert.deepEqual(names.map((name) => Syscall[name]), [...names.keys()]);
});

Deno.test("encodePso() writes the checksum that zlib does", () => {
  for (const payload of [seeded(1).bytes(100_000), new Uint8Array(50_000).fill(255)]) {
    const file = encodePso({ kind: PayloadKind.JAVASCRIPT, payload });
    assert.deepEqual([...file.subarray(12, 16)], [...deflateSync(payload).subarray(-4)].reverse());
  }
});

Deno.test("decodeProgram() says whether a file is damaged, foreign or for the i386", () => {
  const good = encodePso({ kind: PayloadKind.JAVASCRIPT, payload: Uint8Array.of(0x31) });
  assert.match(decodeProgram(good.with(16, 0)), /damaged.*checksum/);
  assert.match(decodeProgram(good.subarray(0, 9)), /damaged.*cut short/);
  assert.match(decodeProgram(good.with(4, 9)), /damaged.*kind/);
  assert.match(decodeProgram(good.with(3, 0)), /i386/);
  assert.match(decodeProgram(good.with(3, 2)), /newer/);
  assert.match(decodeProgram(good.with(0, 0x7f)), /not a \.pso/);
});
