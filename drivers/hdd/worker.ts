/** The hard-disk driver's worker: plugs the driver into the board, and serves it. */
import { ataChannels, BUS_MASTER_BASE } from "../../hw/ata/channel.ts";
import type { BoardMemory } from "../../hw/board.ts";
import { connect } from "../../hw/bus.ts";
import { serveBlock } from "../../kernel/abi/block_server.ts";
import { runServer } from "../../kernel/abi/server.ts";
import { HardDiskDriver } from "./driver.ts";

runServer<{ board: BoardMemory }>((server) =>
  serveBlock(server, new HardDiskDriver(connect(server, ataChannels), BUS_MASTER_BASE))
);
