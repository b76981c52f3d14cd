/** The serial driver's worker. */
import type { BoardMemory } from "../../hw/board.ts";
import { connect } from "../../hw/bus.ts";
import { Uart, UARTS } from "../../hw/uart/uart.ts";
import { serveChar } from "../../kernel/abi/char_server.ts";
import { runServer } from "../../kernel/abi/server.ts";
import { SerialDriver } from "./driver.ts";

runServer<{ board: BoardMemory }>((server) => {
  const hardware = connect(server, (board) => UARTS.map((_, number) => new Uart(board, number)));
  serveChar(server, new SerialDriver(hardware));
});
