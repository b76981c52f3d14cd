import assert from "node:assert/strict";
import { Document } from "../../../userland/bin/edit/document.ts";
import { seeded } from "../../support/random.ts";

const textOf = (document) => document.lines.join("\n");

Deno.test("Document edits as a list of characters does, and undo and redo retrace every step", () => {
  const { next, pick } = seeded(1);
  for (let round = 0; round < 200; round++) {
    const document = new Document("one\ntwo");
    const model = [..."one\ntwo"];
    let at = 0;
    const steps = [
      (typed) => (document.type(typed), model.splice(at++, 0, typed)),
      () => (document.replace(document.cursor, document.cursor, "\n"), model.splice(at++, 0, "\n")),
      () => (document.replace(document.beside(-1), document.cursor, ""),
        at && model.splice(--at, 1)),
      () => (document.replace(document.cursor, document.beside(1), ""), model.splice(at, 1)),
      () => (document.cursor = document.beside(-1), at = Math.max(0, at - 1)),
      () => (document.cursor = document.beside(1), at = Math.min(model.length, at + 1)),
    ];
    for (let step = next(60); step > 0; step--) {
      pick(steps)(pick(["a", "ñ", "🐦", "\udc80"]));
      assert.equal(textOf(document), model.join(""));
    }
    document.markSaved();
    while (document.undo()) assert.ok(document.isModified);
    assert.equal(textOf(document), "one\ntwo");
    while (document.redo());
    assert.equal(textOf(document), model.join(""));
    assert.ok(!document.isModified);
  }
});

Deno.test("Document counts typing straight after a save as a change", () => {
  const document = new Document("");
  document.type("a");
  document.markSaved();
  document.type("b");
  assert.ok(document.isModified);
});
