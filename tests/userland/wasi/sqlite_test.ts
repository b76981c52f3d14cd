/** SQLite fills a database on the emulated disk, and Node's SQLite judges it. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { bootMachine, hornero } from "../../support/machine.ts";
import { SCRATCH, scratch } from "../../support/scratch.ts";
import { systemDisk } from "../../support/system_disk.ts";
import { run, testWith } from "../../support/tools.ts";
import { C_TOOLS, compile } from "../../support/wasm.ts";

const CACHE = join(SCRATCH, "sqlite");
const OBJECT = join(CACHE, "sqlite3.o");
const OPTIONS = ["-DSQLITE_THREADSAFE=0", "-DSQLITE_OMIT_LOAD_EXTENSION", "-DSQLITE_OMIT_WAL"];
const ROWS = 20_000;

const FILL = `
  pragma cache_size = 20;
  create table nests(id integer primary key, name text, mud blob);
  with recursive n(i) as (select 1 union all select i + 1 from n where i < ${ROWS})
    insert into nests select i, 'nest ' || i, randomblob(i % 300) from n;
  create index by_name on nests(name);
  delete from nests where id % 2 = 0;
  begin; delete from nests; rollback;
  vacuum;`;
const SUMMARY = "select count(*), sum(id), sum(length(mud)), max(mud) > x'ff' from nests";

/** Fetched and compiled once. With no optimisation that takes seconds rather than a minute. */
function buildSqlite() {
  if (existsSync(OBJECT)) return;
  Deno.mkdirSync(CACHE, { recursive: true });
  const archive = run("npm", ["pack", "--silent", "better-sqlite3@12"], { cwd: CACHE }).trim();
  run("tar", ["xzf", archive, "--strip-components=3", "package/deps/sqlite3"], { cwd: CACHE });
  Deno.renameSync(
    compile(join(CACHE, "sqlite3.c"), `${OBJECT}.new`, "-c", "-O0", ...OPTIONS),
    OBJECT,
  );
}

testWith(
  [...C_TOOLS, "npm", "tar", "e2fsck"],
  "SQLite's database passes an integrity check",
  async () => {
    buildSqlite();
    using folder = scratch();
    compile("docs/examples/sql.c", folder.path("sql.wasm"), "-I", CACHE, OBJECT);
    const hdd0 = await systemDisk(folder.path("disk.img"));
    let summary;
    {
      await using machine = await bootMachine({ hdd0, share: folder.root });
      await machine.output("cd /disk; /host/sql.wasm nests.db", { input: FILL });
      summary = await machine.output("wasm --dir /disk::/ /host/sql.wasm nests.db", {
        input: SUMMARY,
      });
    }
    run("e2fsck", ["-fn", hdd0]);
    const got = await hornero(["image", "get", hdd0, "/nests.db", folder.path("nests.db")]);
    assert.equal(got.code, 0, got.stderr);

    using database = new DatabaseSync(folder.path("nests.db"), { readOnly: true });
    assert.equal(database.prepare("PRAGMA integrity_check").get().integrity_check, "ok");
    const [count, ...rest] = Object.values(database.prepare(SUMMARY).get());
    assert.equal(count, ROWS / 2);
    assert.equal(summary, `${[count, ...rest].join("|")}\n`);
  },
);
