/** Our board with no kernel, for driving chips and drivers from the test's own thread. */
import { Board, createBoard } from "../../hw/board.ts";
import { connect } from "../../hw/bus.ts";
import { Endpoint, Status } from "../../kernel/abi/ipc/endpoint.ts";
import { FIRST_SERVER, Memory } from "../../kernel/abi/ipc/memory.ts";
import { Server } from "../../kernel/abi/server.ts";

/**
 * Powers on a board, and plugs in a driver's place with the chips that `chips(board)` gives.
 *
 * The result is a `Hardware`. It also has `board`, `boardMemory`, `server`, the `logged` lines, and
 * `successor()`, which cuts this one off as the kernel would and gives the next on the same board.
 */
export function testHardware(chips, boardMemory = createBoard(new Memory().buffer)) {
  const board = new Board(boardMemory);
  const endpoint = new Endpoint(board.memory, FIRST_SERVER);
  const server = new Server({
    memory: boardMemory.ram,
    endpoint: endpoint.number,
    generation: endpoint.count(Status.GENERATION),
    faults: [],
    options: { board: boardMemory },
  });
  const logged = [];
  server.log = (line) => logged.push(line);
  const successor = () => testHardware(chips, boardMemory);
  return { ...connect(server, chips), board, boardMemory, server, logged, successor };
}
