import assert from "node:assert/strict";
import { Errno, openImage } from "../../mod.ts";
import { seeded } from "../support/random.ts";
import { testWith } from "../support/tools.ts";
import { fsck, workbench } from "./workbench.ts";

const TOOLS = ["mkfs.fat", "mcopy", "mke2fs", "debugfs"];
const FORMATS = {
  fat12: ["mkfs.fat -C i 1440", "mcopy -i i ::a/moved -"],
  ext2: ["mke2fs -qt ext2 i 2M", "debugfs -R 'cat a/moved' i"],
};

for (const [type, [format, read]] of Object.entries(FORMATS)) {
  testWith(TOOLS, `openImage() edits a ${type} volume, and unlocks it at the end`, async () => {
    using bench = workbench();
    bench.sh(format);
    const bytes = seeded(3).bytes(100_000).fill(0, 5000, 60_000);
    {
      using image = await openImage(bench.path("i"));
      assert.equal(image.type, type);
      image.mkdir("/a/b");
      image.writeFile("/a/b/text", "año\n");
      image.writeFile("a/pieces", [bytes.subarray(0, 3), bytes.subarray(3), new Uint8Array(9000)]);
      assert.deepEqual(
        image.readFile("/a/pieces"),
        Uint8Array.of(...bytes, ...new Uint8Array(9000)),
      );
      image.rename("/a/b/text", "/a/moved");
      image.remove("/a/b");
      const listed = image.list("/a").map(({ name, kind, size }) => `${name} ${kind} ${size}`);
      assert.deepEqual(listed, ["moved file 5", "pieces file 109000"]);
      image.get("/a", bench.path("out"));
      image.put(bench.path("out"), "/copy");
      assert.equal(image.stat("/copy/moved").size, 5);

      const { free } = image.space();
      const failing = function* () {
        yield bytes;
        throw new RangeError("the source failed");
      };
      assert.throws(() => image.writeFile("/a/moved", failing()), RangeError);
      assert.equal(image.space().free, free);
      assert.throws(() => image.readFile("/no"), { errno: Errno.ENOENT, message: /^\/no: / });
      await assert.rejects(openImage(bench.path("i")), { errno: Errno.EBUSY });
    }
    assert.equal(bench.sh(`${fsck(type, "i")}; ${read}`), "año\n");

    const reader = await openImage(bench.path("i"), { readOnly: true });
    assert.throws(() => reader.writeFile("/a/moved", ""), { errno: Errno.EROFS });
    reader.close();
    assert.throws(() => reader.list("/"), { errno: Errno.EBADF });
  });
}
