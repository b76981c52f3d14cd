/** The board worker of a machine that is watched. */
import { DiskTap } from "./tap.ts";
import { fitTap } from "./worker.ts";

fitTap(DiskTap);
