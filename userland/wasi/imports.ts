/** What a module may import: every call, wrapped so that it takes and gives what WASI says. */
import { Unrunnable } from "./binary.ts";
import { descriptorCalls } from "./descriptor_calls.ts";
import { Code, codeOf } from "./errors.ts";
import { ioCalls } from "./io_calls.ts";
import { openCall } from "./open.ts";
import { pathCalls } from "./path_calls.ts";
import { pollCall } from "./poll.ts";
import type { Calls, Process } from "./process.ts";
import { processCalls } from "./process_calls.ts";
import { PSO_MODULE, psoCalls } from "./pso_calls.ts";

const WASI_MODULE = "wasi_snapshot_preview1";

type Value = number | bigint | void;
type Call = (...values: Value[]) => Value;

/** Functions, by module and name. */
export type Imports = Record<string, Record<string, Call>>;

/** The imports of one instance. */
export function makeImports(process: Process): Imports {
  const { readAhead, paths } = process;

  /** The longest call has nine arguments. Naming them saves an array on every call. */
  function unsigned(call: Call, name: string): Call {
    const endsRun = name !== "fd_read";
    return (a, b, c, d, e, f, g, h, i) => {
      if (endsRun) readAhead.end();
      return call(u32(a), u32(b), u32(c), u32(d), u32(e), u32(f), u32(g), u32(h), u32(i));
    };
  }

  function toCode(call: Call, name: string): Call {
    const attempt = unsigned(call, name);
    const coded: Call = (a, b, c, d, e, f, g, h, i) => {
      try {
        attempt(a, b, c, d, e, f, g, h, i);
        return Code.SUCCESS;
      } catch (error) {
        const code = codeOf(error);
        if (code !== Code.ELOOP) return code;
        return paths.withLinks?.(() => coded(a, b, c, d, e, f, g, h, i) as Code) ?? code;
      }
    };
    return coded;
  }

  const wasi = wrap(toCode, {
    ...processCalls(process),
    ...ioCalls(process),
    ...descriptorCalls(process),
    ...openCall(process),
    ...pathCalls(process),
    ...pollCall(process),
  });
  if (paths.confined) return { [WASI_MODULE]: wasi };
  return { [WASI_MODULE]: wasi, [PSO_MODULE]: wrap(unsigned, psoCalls(process)) };
}

/** The engine would refuse a missing import too, but by its index rather than its name. */
export function checkLinks(module: WebAssembly.Module, imports: Imports): void {
  for (const { module: from, name, kind } of WebAssembly.Module.imports(module)) {
    const known = Object.hasOwn(imports, from) && Object.hasOwn(imports[from]!, name);
    if (known && kind === "function") continue;
    const withheld = from === PSO_MODULE && !(from in imports);
    const reason = withheld ? "the wasm launcher withholds" : "this system does not have";
    throw new Unrunnable(`it imports the ${kind} ${from}.${name}, which ${reason}`);
  }
  const exports = WebAssembly.Module.exports(module);
  for (const [name, kind] of [["_start", "function"], ["memory", "memory"]]) {
    if (!exports.some((given) => given.name === name && given.kind === kind)) {
      throw new Unrunnable(`not a WASI program: it exports no ${kind} named ${name}`);
    }
  }
}

function wrap(wrapper: (call: Call, name: string) => Call, calls: Calls<Value>): Imports[string] {
  const named = Object.entries(calls as Imports[string]);
  return Object.fromEntries(named.map(([name, call]) => [name, wrapper(call, name)]));
}

/** The engine hands over 32-bit numbers as signed, but an address or a length has no sign. */
function u32(value: Value): Value {
  return typeof value === "number" ? value >>> 0 : value;
}
