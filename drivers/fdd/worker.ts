/** The floppy driver's worker: plugs the driver into the board, and serves it. */
import type { BoardMemory } from "../../hw/board.ts";
import { connect } from "../../hw/bus.ts";
import { floppyChips } from "../../hw/floppy/controller.ts";
import { serveBlock } from "../../kernel/abi/block_server.ts";
import { runServer } from "../../kernel/abi/server.ts";
import { FloppyDriver } from "./driver.ts";

runServer<{ board: BoardMemory }>((server) =>
  serveBlock(server, new FloppyDriver(connect(server, floppyChips)))
);
