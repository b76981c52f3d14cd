/**
 * Real Linux, under QEMU, as the last judge. It runs only with `SOAK=1` and `LINUX=FOLDER`, where
 * Debian's cloud kernel and static busybox have been unpacked:
 *
 * ```sh
 * kernel=$(apt-cache depends linux-image-cloud-amd64 | awk '/Depends/ { print $2 }')
 * apt-get download busybox-static $kernel
 * for package in *.deb; do dpkg -x $package FOLDER; done
 * ```
 */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { everyCut, toSectors } from "../../support/power_cut.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { run, testWith } from "../../support/tools.ts";
import { readTree, resolve } from "../../support/volumes.ts";
import { change, MIB, ours, put, theirs } from "./e2fsprogs.ts";

const LINUX = Deno.env.get("SOAK") && Deno.env.get("LINUX");
const BYTES = seeded(1).bytes(300_000);

/** For each disk: shows what is there, changes it, shows it again, and never unmounts. */
const INIT = `#!/busybox sh
/busybox mkdir /bin /proc /m; /busybox --install -s /bin; export PATH=/bin
mount -t proc proc /proc; mount -t devtmpfs dev /dev
sums() { find . -type f | xargs md5sum > /sums; echo "$1 $(sed 's/  \\./ /' /sums | sort | md5sum)"; }
n=0
for options in $(cat /options); do
  until [ -b /dev/nvme0n$((n + 1)) ]; do sleep 1; done
  mkdir /m/$n; mount -t ext4 -o $options,commit=600 /dev/nvme0n$((n + 1)) /m/$n; cd /m/$n
  sums "found $n"
  echo "node $n $(stat -c '%F %t,%T %u:%g %a' tty)"
  mkdir linux
  for i in $(seq 150); do echo $i > many/from-linux-$i; done
  rm many/name-1*0; mv many linux; sync
  cp /busybox linux/busybox; echo more >> pieces; ln -s target link; fallocate -l 100000 kept
  mkdir gone; echo x > gone/x; sync; rm -r gone; cp /busybox open
  eval "exec $((n + 3))< open"; rm open; sync
  dd if=/busybox of=slow count=1 conv=fsync; sync
  sums "left $n"
  n=$((n + 1))
done
dd if=/busybox of=slow count=2 conv=fsync,notrunc
dmesg | grep -E 'EXT4-fs.*(error|warning|orrupt)|JBD2' | sed 's/^/complaint /'
echo o > /proc/sysrq-trigger; sleep 100
`;

/** What the script's `sums` prints for a volume. */
function sumOf(disk) {
  const md5 = (bytes) => createHash("md5").update(bytes).digest("hex");
  const files = [...readTree(ext2.mount(disk))].filter(([, found]) => found instanceof Uint8Array);
  return md5(files.map(([path, bytes]) => `${md5(bytes)} ${path}\n`).sort().join(""));
}

/** Fills a volume, grows it, and cuts the power when its last change is only in the journal. */
function prepared(disk) {
  change(disk, (volume, root) => {
    const [many, pieces] = [volume.mkdir(root, "many"), volume.create(root, "pieces")];
    for (let i = 0; i < 400; i++) put(volume, many, `name-${i}`, BYTES.subarray(i, 2 * i));
    for (let i = 0; i < 200; i++) volume.write(pieces, i * 9000, BYTES.subarray(0, 100));
    const tty = volume.mknod(root, "tty", FileKind.CHAR_DEVICE, { major: 259, minor: 70_000 });
    volume.setAttributes(tty, { uid: 100_000, gid: 5, mode: 0o2620 });
    volume.setExtendedAttribute(pieces, "user.origin", BYTES.subarray(0, 300));
  });
  disk.size = 40 * MIB;
  ext2.resize(disk, { size: disk.size, dryRun: false });
  const last = Object.assign(disk.clone(), { log: [] });
  const volume = ext2.mount(last);
  put(volume, volume.root, "draft", BYTES);
  volume.replace(volume.root, "draft", resolve(volume, "many/name-7"));
  volume.sync();
  const isThere = (disk) => readTree(ext2.mount(disk)).get("/many/name-7").length === BYTES.length;
  const sectors = toSectors(last.log);
  const ends = everyCut(disk, sectors).filter(({ count }) =>
    sectors[count]?.epoch !== sectors[count - 1].epoch
  );
  return ends.find(({ disk }) => isThere(disk)).disk;
}

function boot(folder, disks, options) {
  Deno.writeTextFileSync(folder.path("init"), INIT, { mode: 0o755 });
  Deno.writeTextFileSync(folder.path("options"), options.join("\n"));
  const drives = disks.map((disk, i) => {
    disk.save(folder.path(`${i}.img`));
    return `-drive file=${i}.img,format=raw,if=none,id=d${i} -device nvme-ns,drive=d${i}`;
  });
  const script = `cp "$0/bin/busybox" .
    printf '%s\\n' init options busybox | ./busybox cpio -o -H newc > initrd
    timeout 900 qemu-system-x86_64 -m 256 -nographic -no-reboot -nic none -initrd initrd \
      -kernel "$0"/boot/vmlinuz-* -append 'console=ttyS0 quiet panic=-1' \
      -device nvme,serial=1 ${drives.join(" ")}`;
  return run("sh", ["-c", script, LINUX], { cwd: folder.root, stdin: "null" });
}

if (LINUX) {
  testWith(
    ["qemu-system-x86_64", "mke2fs"],
    "Linux and Hornero replay each other's journals",
    () => {
      const cases = [
        [ours(8 * MIB, "ext4"), "data=ordered"],
        [ours(8 * MIB, "ext3"), "data=journal"],
        [
          theirs(
            "-t ext4 -b 4096 -O orphan_file,metadata_csum_seed,inline_data,fast_commit",
            "20M",
          ),
          "rw",
        ],
        [
          theirs("-t ext4 -O ^metadata_csum,uninit_bg", "9M"),
          "data=writeback,journal_async_commit",
        ],
        [theirs("-t ext4 -b 4096 -O fast_commit", "20M"), "rw"],
      ];
      const disks = cases.map(([disk]) => prepared(disk));
      using folder = scratch();
      const output = boot(folder, disks, cases.map(([, options]) => options));
      assert.doesNotMatch(output, /complaint/);
      for (const [i, before] of disks.entries()) {
        assert.ok(output.includes(`found ${i} ${sumOf(before)}`), output);
        assert.ok(
          output.includes(`node ${i} character special file 103,11170 100000:5 2620`),
          output,
        );
        const disk = MemoryDisk.load(folder.path(`${i}.img`));
        assert.ok(output.includes(`left ${i} ${sumOf(disk)}`), output);
        // Only the last disk has had an fsync since its last whole commit.
        if (i === disks.length - 1) {
          return assert.match(ext2.mount(disk).readOnlyReason, /fast_commit/);
        }
        const problems = ext2.check(disk, { repair: false }).map(({ description }) => description);
        assert.match(problems.join(), /^The list of files.*,The journal needs replay$/);
        assert.equal(disk.calls.write, 0);
        const expected = sumOf(disk);
        change(disk, (volume) => volume.mkdir(resolve(volume, "linux/many"), "ours"));
        assert.equal(sumOf(disk), expected);
      }
    },
  );
}
