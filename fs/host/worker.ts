/** The worker that serves the shared folder. It has Deno's permission for that folder alone. */
import { runServer } from "../../kernel/abi/server.ts";
import { serveFiles } from "../server/loop.ts";
import { mountHost } from "./mod.ts";

runServer<{ folder: string; readOnly: boolean }>((server) =>
  serveFiles(server, () => mountHost(server.options.folder, server.options))
);
