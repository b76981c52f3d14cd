/**
 * Every row of the benchmark. A row has:
 *
 * | Field            | Meaning                                                                  |
 * | ---------------- | ------------------------------------------------------------------------ |
 * | `name`, `work`   | What the filter matches, and what is done                                |
 * | `unit`           | Of a sample. Less is always better.                                      |
 * | `peer`, `target` | What ours is compared with, and the most that ours ÷ peer may be         |
 * | `limit`          | For a row with no peer, the most that ours may be                        |
 * | `tools`          | The outside tools without which it is skipped                            |
 * | `runs`, `warmUp` | For a slow row: fewer samples, and no first round that is thrown away    |
 * | `prepare(shop)`  | Gives `{ ours, peer }`. Each gives a sample, or throws at a wrong result |
 */
import { BUILDING_ROWS } from "./rows/building.ts";
import { DEVICE_ROWS } from "./rows/devices.ts";
import { EVERYDAY_ROWS } from "./rows/everyday.ts";
import { GROWTH_ROWS } from "./rows/growth.ts";
import { IMAGE_ROWS } from "./rows/images.ts";
import { LIBRARY_ROWS } from "./rows/library.ts";
import { MEMORY_ROWS } from "./rows/memory.ts";
import { PANEL_ROWS } from "./rows/panel.ts";
import { PROCESS_ROWS } from "./rows/processes.ts";
import { PROMPT_ROWS } from "./rows/prompt.ts";
import { TOOL_ROWS } from "./rows/tools.ts";
import { WASI_ROWS } from "./rows/wasi.ts";

export const ROWS = [
  ...PROCESS_ROWS,
  ...EVERYDAY_ROWS,
  ...TOOL_ROWS,
  ...PROMPT_ROWS,
  ...PANEL_ROWS,
  ...IMAGE_ROWS,
  ...BUILDING_ROWS,
  ...LIBRARY_ROWS,
  ...DEVICE_ROWS,
  ...WASI_ROWS,
  ...GROWTH_ROWS,
  ...MEMORY_ROWS,
];
