// deno-lint-ignore-file no-unused-vars
/** Exercise 26: a program that runs the commands typed at a console. Read sheets/tasks.md first. */
import { todo } from "hornero/lab";
import { decodeText, encodeText, Mode, sys } from "hornero/system";

// Open a console. Then, for each line: run the program that it names, and wait for it.
todo(26);
