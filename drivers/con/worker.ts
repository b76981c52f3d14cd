/** The console driver's worker. */
import type { BoardMemory } from "../../hw/board.ts";
import { connect } from "../../hw/bus.ts";
import { I8042 } from "../../hw/ps2/i8042.ts";
import { VgaText } from "../../hw/vga/text.ts";
import { serveChar } from "../../kernel/abi/char_server.ts";
import { runServer } from "../../kernel/abi/server.ts";
import { ConsoleDriver } from "./driver.ts";

runServer<{ board: BoardMemory }>((server) => {
  const hardware = connect(server, (board) => [new I8042(board), new VgaText(board)]);
  serveChar(server, new ConsoleDriver(hardware));
});
