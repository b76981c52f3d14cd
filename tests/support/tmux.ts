/** A real terminal for a test: one pane of a private tmux server. Use it under `testWith(["tmux"])`. */
import { PROJECT, scratch } from "./scratch.ts";
import { attempt, run } from "./tools.ts";
import { until } from "./until.ts";

/** Quotes a word for `sh`. */
export const quote = (word) => `'${word.replaceAll("'", `'\\''`)}'`;

/**
 * Runs `command`, a line for `sh` or a list of words, at the top of the checkout. The pane stays
 * when the command ends, and goes at the end of the block: `using pane = tmux(["cat"])`.
 */
export function tmux(command, { columns = 80, rows = 26 } = {}) {
  const folder = scratch();
  // A socket's path is limited to about 100 bytes, so it is given relative to its folder.
  const options = { cwd: folder.root, env: { TMUX: "", SHELL: "/bin/sh" } };
  const server = ["-u", "-S", "./socket", "-f", "./settings"];
  const ask = (...args) => run("tmux", [...server, ...args], options);
  const settings = ["status off", "remain-on-exit on", "escape-time 0"];
  Deno.writeTextFileSync(folder.path("settings"), settings.map((s) => `set -g ${s}\n`).join(""));
  const line = Array.isArray(command) ? `exec ${command.map(quote).join(" ")}` : command;
  ask("new-session", "-d", "-x", String(columns), "-y", String(rows), "-c", PROJECT, line);

  const pane = {
    /** What the pane shows, with no blanks at the ends of lines. */
    text: () => ask("capture-pane", "-p"),
    lines: () => pane.text().split("\n").slice(0, -1),
    /** The same, with the escape sequences for its colours. */
    coloured: () => ask("capture-pane", "-p", "-e"),
    /** One of tmux's variables, such as `cursor_x`, `alternate_on`, `pane_pid` or `pane_dead`. */
    get: (variable) => ask("display-message", "-p", `#{${variable}}`).trim(),
    /** Presses keys by tmux's names: `Enter`, `C-c`, `M-S-Left`. */
    press: (...keys) => void ask("send-keys", ...keys),
    /** Sends a text of any length as it is, but with Enter for each newline. */
    type(text) {
      Deno.writeTextFileSync(folder.path("typed"), text);
      ask("load-buffer", "./typed", ";", "paste-buffer", "-d");
    },
    resize: (columns, rows) => void ask("resize-window", "-x", String(columns), "-y", String(rows)),
    /** Waits until the pane shows a string or matches a pattern, and returns its text. */
    waitFor: (wanted) =>
      until(() => {
        const text = pane.text();
        return (typeof wanted === "string" ? text.includes(wanted) : wanted.test(text)) && text;
      }, () => `${wanted} in\n${pane.text()}`),
    [Symbol.dispose]() {
      attempt("tmux", [...server, "kill-server"], options);
      folder[Symbol.dispose]();
    },
  };
  return pane;
}
