// The command line that gives what the page shows.

/** A word as a POSIX shell needs it. */
function quoted(word: string): string {
  return /^[\w=,./:+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** A file's name, such that the command does not take it for a flag. */
export function path(name: string): string {
  return name.startsWith("-") ? `./${name}` : name;
}

export function command(words: readonly string[]): string {
  return ["bluegibbs", ...words].map(quoted).join(" ");
}
