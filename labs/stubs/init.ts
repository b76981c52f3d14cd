// deno-lint-ignore-file no-unused-vars
/** Exercise 25: process 1, which starts every other program. Read sheets/tasks.md first. */
import { todo } from "hornero/lab";
import { Mode, readText, sys } from "hornero/system";

// Start what /disk/etc/inittab lists, and then wait for children for ever.
todo(25);
