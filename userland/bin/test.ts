/** `test` as a program. The shell has it built in. */
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { evaluateTest } from "../lib/commands/test.ts";

const NOTES = `The status is 0 for true, 1 for false and 2 for an error.
  files    -e -f -d -s -L -h -r -w -x -b -c -p -S -u -g -k -O -G -N FILE,
           FILE -nt -ot -ef FILE, and -t DESCRIPTOR for a terminal
  strings  -n -z STRING, and STRING = != < > STRING
  numbers  N -eq -ne -lt -le -gt -ge N
  logic    ! E, E -a E, E -o E, ( E )`;

main(() => {
  const usage = {
    summary: "Check files, strings and numbers",
    operands: "EXPRESSION",
    notes: NOTES,
  };
  return evaluateTest(plainArguments(usage)) ? 0 : 1;
}, 2);
