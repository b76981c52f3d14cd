/** The main input: the files and assignments of `ARGV`, each looked at only when its turn comes. */
import { FileKind } from "../../../../kernel/abi/stat.ts";
import { statIfExists } from "../../../lib/files/files.ts";
import { warn } from "../../../lib/program/program.ts";
import { fromByteText } from "../../../lib/streams/byte_text.ts";
import { openReader } from "../../../lib/streams/reader.ts";
import { unescape } from "../parse/tokens.ts";
import { isStandardInput, Records, standardInput } from "./records.ts";
import { tables } from "./table.ts";
import { Input, special, toNumber, toText, type Value } from "./values.ts";

class Operands {
  /** Sets one of the program's variables. */
  setVariable: (name: string, value: Value) => void = () => {};
  #index = 0;
  #sawFile = false;
  #current: Records | undefined;

  /** The next record, which is counted, or `undefined` when every file has ended. */
  next(): string | undefined {
    while (this.#current ?? this.#openNext()) {
      const text = this.#current!.next();
      if (text === undefined) this.closeFile();
      else {
        special.NR = toNumber(special.NR) + 1;
        special.FNR = toNumber(special.FNR) + 1;
        return text;
      }
    }
    return undefined;
  }

  closeFile(): void {
    if (this.#current !== standardInput) this.#current?.input.close();
    this.#current = undefined;
  }

  /** Carries out `name=value`, and says whether the text had that form. */
  assign(text: string): boolean {
    const [, name, value] = /^([a-zA-Z_]\w*)=(.*)/s.exec(text) ?? [];
    if (name) this.setVariable(name, new Input(unescape(value!)));
    return name !== undefined;
  }

  #openNext(): boolean {
    while (this.#index + 1 < toNumber(special.ARGC)) {
      const name = toText(tables.ARGV.get(++this.#index)?.value);
      if (name === "" || this.assign(name)) continue;
      special.ARGIND = this.#index;
      if (this.#open(name)) return true;
    }
    return !this.#sawFile && this.#open("-");
  }

  #open(name: string): boolean {
    this.#sawFile = true;
    const path = fromByteText(name);
    if (isStandardInput(name)) this.#current = standardInput;
    else if (statIfExists(path)?.kind === FileKind.DIRECTORY) warn(`${path}: skipping a folder`);
    else this.#current = new Records(openReader(path));
    if (this.#current) [special.FILENAME, special.FNR] = [new Input(name), 0];
    return this.#current !== undefined;
  }
}

export const operands = new Operands();
