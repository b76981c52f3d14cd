/** The worker that waits in the host's `read` for a long standard input. It has no permissions. */
import { stdin } from "../../../host/standard_streams.ts";
import { InputPump } from "./input_pump.ts";

addEventListener("message", (event) => {
  (self as unknown as Worker).postMessage("ready");
  new InputPump((event as MessageEvent<SharedArrayBuffer>).data).pump(stdin);
  close();
});
