/** `id`. Every process is root's. */
import { ownerName, parseOwner } from "../lib/files/modes.ts";
import { Failure, UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print, stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print the user and the groups, which are always root",
    operands: "[USER]...",
    options: {
      user: ["u", "print only the user"],
      group: ["g", "print only the group"],
      groups: ["G", "print only the groups"],
      name: ["n", "with those, print the name and not the number"],
      real: ["r", "with those, print the real one, which is the same"],
      zero: ["z", "with those, end with a NUL"],
    },
  });
  const parts = [options.user, options.group, options.groups].filter(Boolean).length;
  if (parts > 1 || parts === 0 && (options.name || options.real || options.zero)) {
    throw new UsageError("give one of -u, -g and -G");
  }
  const root = ownerName(0);
  attemptEach(operands.length > 0 ? operands : [root], (user) => {
    if (parseOwner(user) !== 0) throw new Failure(`'${user}': no such user`);
    if (parts === 0) print(["uid", "gid", "groups"].map((key) => `${key}=0(${root})`).join(" "));
    else stdout.write((options.name ? root : 0) + (options.zero ? "\0" : "\n"));
  });
});
