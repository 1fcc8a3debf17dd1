// WebAssembly in Node, beside native code and a Poisson-disk sampler from npm.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

import { flags, load, type SampleOptions } from "../js/index.js";
import { binary, root, scratch } from "./setting.js";

type Sampler = new (options: { shape: number[]; radius: number }) => { fill(): number[][] };

const PEER = "fast-2d-poisson-disk-sampling";
const Peer = createRequire(import.meta.url)(PEER) as Sampler;
const bluegibbs = await load();

/** The first runs also compile. */
const RUNS = 5;

/** The share of native AVX2 that WebAssembly must reach. */
const TARGET = 0.35;

/** Points per CPU second in the best run, since interference only ever adds time. */
function best(run: () => [points: number, seconds: number]): number {
  return Math.max(
    ...Array.from({ length: RUNS }, run).map(([points, seconds]) => points / seconds),
  );
}

function here(work: () => number): number {
  return best(() => {
    const start = process.cpuUsage();
    const points = work();
    const { user, system } = process.cpuUsage(start);
    return [points, (user + system) / 1e6];
  });
}

/** The whole command on one thread, which writes the array that the package returns. */
function native(words: string[]): number {
  const rest = ["--threads=1", "--simd=avx2", "--json", "-o", join(scratch, "points.npy")];
  const timed = ["-c", 'TIMEFORMAT="%3U %3S"; time "$@"', "bash", binary, ...words, ...rest];
  return best(() => {
    const { status, stdout, stderr } = spawnSync("bash", timed, { encoding: "utf8" });
    if (status !== 0) throw new Error(stderr);
    const [user, system] = stderr.trim().split(" ").map(Number);
    return [(JSON.parse(stdout) as { points: number }).points, user + system];
  });
}

function row(what: string, rate: number, rest = ""): void {
  console.log(`  ${what.padEnd(44)} ${rate.toFixed(0).padStart(8)} points/s  ${rest}`);
}

function beside(what: string, rate: number, words: string[]): number {
  const share = rate / native(words);
  const verdict = share >= TARGET ? "met" : "MISSED";
  row(what, rate, `${share.toFixed(2)}× native AVX2, target ${TARGET}×: ${verdict}`);
  return rate;
}

function sample(what: string, options: SampleOptions): number {
  const rate = here(() => bluegibbs.sample(options).count);
  return beside(what, rate, ["sample", ...flags(options)]);
}

console.log(`WebAssembly in Node ${process.version}, in CPU time`);
const even = sample("sample, 500,000 points", { size: [1000, 1000], points: 500_000 });
sample("sample, 100,000 points, gibbs", { size: [1000, 1000], points: 100_000, quality: "gibbs" });
const path = join(root, "docs/images/sample.png");
const dots = here(() => bluegibbs.stipple(readFileSync(path), { points: 100_000 }).count);
beside("stipple, 100,000 dots", dots, ["stipple", path, "--points=100000"]);

const packed = sample("sample, least distance 2 in 1000×1000", {
  size: [1000, 1000],
  minDistance: 2,
});
let found = 0;
const peer = here(() => (found = new Peer({ shape: [1000, 1000], radius: 2 }).fill().length));
row(`${PEER}, the same`, peer, `${found} points`);
console.log(`  Even points come ${(even / peer).toFixed(2)}× as fast as the peer's,`);
console.log(`  and those with a least distance ${(packed / peer).toFixed(2)}×.`);
