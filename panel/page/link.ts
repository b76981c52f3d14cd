/** The page's line to the server: updates come in, and orders go out. */
import type { Orders, Update } from "../protocol.ts";
import { apply, set } from "./store.ts";

/** At six bytes of JSON each, so many characters still fit in one request. */
const KEYS_AT_ONCE = 8192;
const BUSY = 429;
const RETRY_MS = 200;

/** The server has refused an order, or has gone. */
export class Refusal extends Error {
  constructor(message: string, readonly isBusy = false) {
    super(message);
  }
}

let untyped = "";
let typing = false;

export function connect(): void {
  const events = new EventSource("events");
  events.onmessage = ({ data }) => {
    const update: Update = JSON.parse(data);
    if (update.end) events.close();
    apply(update);
  };
  events.onerror = () => set({ absent: "The machine cannot be reached." });
}

export async function ask<Name extends keyof Orders>(
  name: Name,
  ...args: Parameters<Orders[Name]>
): Promise<ReturnType<Orders[Name]>> {
  const response = await fetch(name, { method: "POST", body: JSON.stringify(args) }).catch(() => {
    throw new Refusal("The machine cannot be reached.");
  });
  if (!response.ok) throw new Refusal(await response.text(), response.status === BUSY);
  return (await response.json()).result;
}

/** Gives an order whose result nobody needs. The user is told if it fails. */
export function order<Name extends keyof Orders>(
  name: Name,
  ...args: Parameters<Orders[Name]>
): void {
  set({ complaint: undefined });
  ask(name, ...args).catch(complain);
}

export function complain(error: unknown): void {
  if (!(error instanceof Refusal)) throw error;
  set({ complaint: error.message });
}

/** Keys go one request after another, so that they stay in order. None is lost to a busy machine. */
export async function type(keys: string): Promise<void> {
  untyped += keys;
  if (typing) return;
  for (typing = true; untyped !== "";) {
    const part = firstKeys(untyped);
    try {
      await ask("type", part);
      untyped = untyped.slice(part.length);
    } catch (error) {
      if (error instanceof Refusal && error.isBusy) await rest(RETRY_MS);
      else untyped = "", complain(error);
    }
  }
  typing = false;
}

export function rest(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** As many as fit in one request. The cut is in no character and in no key's sequence. */
function firstKeys(keys: string): string {
  if (keys.length <= KEYS_AT_ONCE) return keys;
  // deno-lint-ignore no-control-regex
  return keys.slice(0, KEYS_AT_ONCE).replace(/(?<!^)\x1b[^\x1b]{0,8}$|[\ud800-\udbff]$/, "");
}
