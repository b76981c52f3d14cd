/** `patch`. A file is changed all at once, or not at all. */
import { realPath } from "../../lib/files/files.ts";
import { Failure } from "../../lib/program/errors.ts";
import { attempt, main } from "../../lib/program/program.ts";
import { byteText } from "../../lib/streams/byte_text.ts";
import { withInput } from "../../lib/streams/reader.ts";
import * as sys from "../../lib/sys.ts";
import { Job } from "./job.ts";
import { parseSettings } from "./options.ts";
import { readParts } from "./parts.ts";

main(() => {
  const settings = parseSettings();
  if (settings.directory !== undefined) sys.environment.set("PWD", realPath(settings.directory));
  const text = byteText(withInput(settings.patch, (input) => input.readAll()));
  const parts = readParts(text, settings.binary);
  if (parts.length === 0 && text !== "") {
    throw new Failure("the input holds no unified, context or normal diff");
  }
  const job = new Job(settings);
  let status = 0;
  for (const part of parts) {
    let isApplied = false;
    attempt(() => isApplied = job.apply(part));
    if (!isApplied) status = 1;
  }
  return status;
}, 2);
