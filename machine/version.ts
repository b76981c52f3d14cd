/** The release that this is. `package.json` has the same number. */
export const VERSION = "0.1.0";
