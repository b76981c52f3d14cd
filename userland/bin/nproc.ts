/** `nproc`. A process is not told of the host's cores, so it counts on one, or on `OMP_NUM_THREADS`. */
import { parseCount } from "../lib/format/quantities.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options } = parseArguments({
    summary: "Print how many processors a job may count on",
    count: [0, 0],
    options: {
      all: ["", "do not heed OMP_NUM_THREADS and OMP_THREAD_LIMIT"],
      ignore: ["=COUNT", "leave out COUNT of them, but never the last"],
    },
  });
  const asked = (name: string) => options.all ? 0 : parseInt(sys.environment.get(name) ?? "");
  const count = Math.min(asked("OMP_NUM_THREADS") || 1, asked("OMP_THREAD_LIMIT") || Infinity);
  print(String(Math.max(1, count - parseCount(options.ignore ?? "0", "count"))));
});
