/** The worker that serves the shared folder. It has Deno's permission for that folder alone. */
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import { runServer } from "../../kernel/abi/server.ts";
import { serveFiles } from "../server/loop.ts";
import { mountHost } from "./mod.ts";

runServer<{ folder: string; readOnly: boolean }>((server) => {
  const { folder, readOnly } = server.options;
  const onProgress = () => server.channel.self.count(Status.HEARTBEAT);
  return serveFiles(server, () => mountHost(folder, { readOnly, onProgress }));
});
