// The command line that gives what the page shows.

/** A word as a POSIX shell needs it. A flag's name stays outside the quotes. */
function quoted(word: string): string {
  const name = /^--[a-z-]+=/.exec(word)?.[0] ?? "";
  const value = word.slice(name.length);
  return /^[\w,./:+-]+$/.test(value) ? word : `${name}'${value.replaceAll("'", `'\\''`)}'`;
}

/** A file's name, such that the command does not take it for a flag. */
export function path(name: string): string {
  return name.startsWith("-") ? `./${name}` : name;
}

/** The words of the command, quoted. */
export function command(words: readonly string[]): string[] {
  return ["bluegibbs", ...words].map(quoted);
}
