// What `cargo xtask verify-web` and `bench-web` provide: the build, and the native command.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

function variable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set; run this through cargo xtask`);
  return value;
}

export const binary = variable("BLUEGIBBS");
export const built = variable("BLUEGIBBS_WEB");
export const root = fileURLToPath(new URL("../../../..", import.meta.url));

/** A folder that lasts as long as the process. */
export const scratch = mkdtempSync(join(tmpdir(), "bluegibbs-web-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Makes `scratch` a project that depends on the packed package, and returns the archive's name. */
export function install(): string {
  const archive = readdirSync(built).find((name) => name.endsWith(".tgz")) ?? "no archive";
  writeFileSync(join(scratch, "package.json"), '{ "type": "module" }');
  execFileSync("npm", ["install", "--offline", "--silent", join(built, archive)], { cwd: scratch });
  return archive;
}

/** The file of this kind that the command writes. */
export function native(words: readonly string[], extension: string): Buffer {
  const output = join(scratch, `native.${extension}`);
  execFileSync(binary, [...words, "--quiet", "--output", output]);
  return readFileSync(output);
}
