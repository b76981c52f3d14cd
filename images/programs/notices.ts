/** The licence of a package, as a comment that goes wherever a program made with it goes. */

const NOTICE = /^\/\*! Package (.*?)^\*\/$/gms;

/** The comment that ends a script which holds the package `name`. */
export function noticeFor(name: string, licence: string): string {
  const text = licence.replaceAll("\r\n", "\n").replaceAll("*/", "* /").trim();
  return `/*! Package ${name}\n\n${text}\n*/\n`;
}

/** The text of each such comment in a script. */
export function noticesIn(script: string): string[] {
  return Array.from(script.matchAll(NOTICE), ([, text]) => `== ${text}`);
}
