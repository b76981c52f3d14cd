/**
 * The panel's HTTP server, and the rules that keep it private.
 *
 * It listens on 127.0.0.1 alone, and every path starts with a random token. A foreign `Host` is how
 * a site would get here by a name of its own, and a foreign `Origin` how it would post to us.
 */
import { timingSafeEqual } from "node:crypto";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { encodeText } from "../kernel/abi/text.ts";
import type { PageFiles } from "./bundle.ts";
import { carryOut } from "./orders.ts";
import type { Watch } from "./watch.ts";

const LOOPBACK = "127.0.0.1";
const TOKEN_SIZE = 16;
const MAX_BODY = 64 * 1024;

enum Code {
  BAD_REQUEST = 400,
  FORBIDDEN = 403,
  NOT_FOUND = 404,
  WRONG_METHOD = 405,
  TOO_LARGE = 413,
  BUSY = 429,
  FAILED = 500,
}

const HEADERS = {
  "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; " +
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; " +
    "frame-ancestors 'none'; require-trusted-types-for 'script'",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

/** Listens at once. The page's files are served from then on, and all else once there is a machine. */
export function serve(
  port: number,
  files: PageFiles,
  watch: Promise<Watch>,
): { address: string; server: Deno.HttpServer } {
  const token = crypto.getRandomValues(new Uint8Array(TOKEN_SIZE)).toHex();

  async function handle(request: Request): Promise<Response> {
    if (!isOurs(request.headers, server.addr.port)) return refuse(Code.FORBIDDEN, "Forbidden");
    const [, given = "", name, ...rest] = URL.parse(request.url)?.pathname.split("/") ?? [];
    if (!isSame(given, token)) return refuse(Code.FORBIDDEN, "Forbidden");
    if (name === undefined) {
      return new Response(null, { status: 308, headers: { ...HEADERS, location: `/${token}/` } });
    }
    if (rest.length > 0) return refuse(Code.NOT_FOUND, "Not found");
    if (request.method === "POST") return await order(name, request, await watch);
    if (request.method !== "GET") return refuse(Code.WRONG_METHOD, "Use GET or POST");
    if (name === "events") return respond("text/event-stream", (await watch).pages.open());
    const file = files.get(name);
    return file ? respond(file.type, file.text) : refuse(Code.NOT_FOUND, "Not found");
  }

  const server = start(port, handle);
  return { address: `http://${LOOPBACK}:${server.addr.port}/${token}/`, server };
}

function start(port: number, handle: (request: Request) => Promise<Response>) {
  // The terminal may be showing the machine's screen, so a failure goes to whoever asked.
  const onError = (error: unknown) => refuse(Code.FAILED, String(error));
  try {
    return Deno.serve({ hostname: LOOPBACK, port, onListen() {}, onError }, handle);
  } catch (error) {
    const taken = error instanceof Deno.errors.AddrInUse;
    if (!taken && !(error instanceof Deno.errors.PermissionDenied)) throw error;
    const why = taken ? "is in use" : "is not open to this user";
    const message = `--panel ${port}: that port ${why}, so give another or none`;
    throw new SystemError(taken ? Errno.EBUSY : Errno.EACCES, message);
  }
}

function isOurs(headers: Headers, port: number): boolean {
  const origin = `http://${headers.get("host")}`;
  const ours = [LOOPBACK, "localhost"].map((name) => new URL(`http://${name}:${port}`).origin);
  return ours.includes(origin) && (headers.get("origin") ?? origin) === origin;
}

function isSame(given: string, token: string): boolean {
  const [a, b] = [encodeText(given), encodeText(token)];
  return a.length === b.length && timingSafeEqual(a, b);
}

async function order(name: string, request: Request, watch: Watch): Promise<Response> {
  const body = await readBody(request);
  if (body === undefined) return refuse(Code.TOO_LARGE, `The limit is ${MAX_BODY} bytes`);
  try {
    const result = await carryOut(watch, name, JSON.parse(body));
    return respond("application/json", JSON.stringify({ result }));
  } catch (error) {
    if (error instanceof SyntaxError) return refuse(Code.BAD_REQUEST, "That is not JSON");
    if (!(error instanceof SystemError)) throw error;
    return refuse(error.errno === Errno.EBUSY ? Code.BUSY : Code.BAD_REQUEST, error.message);
  }
}

/** Gives nothing, and reads no further, once the body is too large. */
async function readBody({ body, headers }: Request): Promise<string | undefined> {
  if (Number(headers.get("content-length")) > MAX_BODY) return undefined;
  const decoder = new TextDecoder();
  let [text, size] = ["", 0];
  for await (const chunk of body ?? []) {
    if ((size += chunk.length) > MAX_BODY) return undefined;
    text += decoder.decode(chunk, { stream: true });
  }
  return text;
}

function respond(type: string, body: BodyInit, status = 200): Response {
  const headers = { ...HEADERS, "content-type": `${type}; charset=utf-8` };
  return new Response(body, { status, headers });
}

function refuse(code: Code, reason: string): Response {
  return respond("text/plain", reason, code);
}
