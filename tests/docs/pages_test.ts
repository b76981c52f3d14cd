import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { runPage } from "../support/pages.ts";
import { PROJECT } from "../support/scratch.ts";
import { run, testWith } from "../support/tools.ts";

Deno.test("the README's commands print what it shows", () => runPage("README.md"));

testWith(["git"], "every link and source path in the manual leads to a file", () => {
  const files = run("git", ["ls-files", "--cached", "--others", "--exclude-standard"], {
    cwd: PROJECT,
  }).split("\n");
  const pages = files.filter((path) => path.endsWith(".md"));
  const broken = pages.flatMap((page) => {
    const text = Deno.readTextFileSync(join(PROJECT, page)).replace(/^```[^]*?^```$/gm, "");
    const links = [...text.matchAll(/\]\((?!https:|#)([^)#]+)/g)].map(([, link]) =>
      join(dirname(page), link)
    );
    const paths = [
      ...text.matchAll(/`((?:kernel|hw|drivers|fs|userland|machine|tests|docs)\/[\w./]*)`/g),
    ];
    return [...links, ...paths.map(([, path]) => path)]
      .filter((path) =>
        !files.some((file) => file === path || path.endsWith("/") && file.startsWith(path))
      )
      .map((path) => `${page}: ${path}`);
  });
  assert.ok(pages.length > 10);
  assert.deepEqual(broken, []);
});
