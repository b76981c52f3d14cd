/** What `init` and `console` must agree on. */

/** The variable in which `init` tells a console what to show a user who cannot see the log yet. */
export const NOTICES = "INIT_NOTICES";

/** Whether a command line runs `console`. */
export function runsConsole(command: string): boolean {
  return /^(\S*\/)?console(\.pso)?(\s|$)/.test(command);
}
