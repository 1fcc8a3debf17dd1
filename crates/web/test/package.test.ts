// The packed package, installed in a new project and used from Node.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import ts from "typescript";

import type * as Package from "../js/index.js";
import { binary, install, native, root, scratch } from "./setting.js";

const archive = install();
writeFileSync(join(scratch, "entry.js"), 'export * from "bluegibbs";');
const entry = pathToFileURL(join(scratch, "entry.js")).href;
const { Background, flags, load } = (await import(entry)) as typeof Package;
const bluegibbs = await load();

const samplePath = join(root, "docs/images/sample.png");
const sample = readFileSync(samplePath);
const FORMATS = ["svg", "png", "pdf", "dxf", "pbm", "csv", "json", "npy"] as const;

/** Points as the rows of a CSV. */
function rows({ xy, classes }: Package.Points, hasClasses: boolean): number[][] {
  return Array.from(classes, (kind, at) => [
    xy[2 * at],
    xy[2 * at + 1],
    ...(hasClasses ? [kind] : []),
  ]);
}

function parse(csv: Buffer): number[][] {
  const lines = csv.toString().trim().split("\n").slice(1);
  return lines.map((line) => line.split(",").map(Number));
}

await test("it has the command's version", () => {
  const version = execFileSync(binary, ["--version"]).toString().trim().split(" ")[1];
  assert.equal(archive, `bluegibbs-${version}.tgz`);
});

await test("a stipple has the command's bytes in every format", () => {
  const options = { points: 4000, seed: 2n ** 63n, inks: ["navy", "#d4a017"], dotScale: 0.8 };
  const words = "--points 4000 --seed 9223372036854775808 --inks navy,#d4a017 --dot-scale 0.8";
  const drawing = bluegibbs.stipple(sample, options, { files: FORMATS });
  for (const format of FORMATS) {
    const expected = native(["stipple", samplePath, ...words.split(" ")], format);
    assert.ok(expected.equals(drawing.files[format]), format);
  }
  assert.deepEqual(rows(drawing, true), parse(Buffer.from(drawing.files.csv)));
  assert.deepEqual([drawing.count, drawing.size], [4000, [768, 512]]);
});

await test("what the command would spool to a scratch file stays in memory", () => {
  const options = { size: [300, 200], points: 30_000, classes: 2 } as const;
  const { files } = bluegibbs.sample(options, { files: ["svg"] });
  assert.ok(native(["sample", ...flags(options)], "svg").equals(files.svg));
});

await test("RGBA pixels give the points of their file", () => {
  const data = Uint8ClampedArray.from({ length: 4 * 60 * 40 }, (_, at) => (at * at) % 251);
  const header = "P7\nWIDTH 60\nHEIGHT 40\nDEPTH 4\nMAXVAL 255\nENDHDR\n";
  const path = join(scratch, "pixels.pam");
  writeFileSync(path, Buffer.concat([Buffer.from(header), Buffer.from(data)]));
  const drawing = bluegibbs.stipple({ width: 60, height: 40, data }, { points: 500, line: true });
  const expected = native(["stipple", path, "--points", "500", "--line"], "csv");
  assert.deepEqual(rows(drawing, false), parse(expected));
});

await test("a plane has the command's points, far from the origin", () => {
  const points = bluegibbs.plane({ minDistance: 3, seed: 42 }).pointsIn(-1e10, 5e9, 90, 70);
  const words = "sample --size 90x70 --origin -1e10,5e9 --min-distance 3 --seed 42".split(" ");
  assert.ok(points.count > 500);
  assert.deepEqual(rows(points, false), parse(native(words, "csv")));
});

await test("a mask and a dither have the command's bytes", () => {
  const wanted = { size: [24, 16], seed: 5, bits: 16 } as const;
  const { ranks, files } = bluegibbs.mask(wanted, { files: ["npy", "png"] });
  assert.ok(native(["mask", ...flags(wanted)], "npy").equals(files.npy));
  assert.ok(native(["mask", ...flags(wanted)], "png").equals(files.png));
  assert.deepEqual(ranks, new Uint32Array(files.npy.slice(128).buffer));

  const options = { palette: ["white", "#c01020", "black"], size: [90, 60], gamma: 1.5 } as const;
  const maskPath = join(scratch, "mask.png");
  writeFileSync(maskPath, files.png);
  const own = bluegibbs.dither(sample, { ...options, mask: files.png }, { files: ["png", "bmp"] });
  for (const format of ["png", "bmp"] as const) {
    const words = ["dither", samplePath, "--mask", maskPath, ...flags(options)];
    assert.ok(native(words, format).equals(own.files[format]), format);
  }
  assert.deepEqual([own.palette[1], own.size, own.indices.length], ["#c01020", [90, 60], 5400]);
  const plain = bluegibbs.dither(sample, {}, { files: ["pbm"] });
  assert.ok(native(["dither", samplePath], "pbm").equals(plain.files.pbm));
});

await test("the types name every flag that means something here, and no other", () => {
  const path = join(root, "crates/web/js/options.ts");
  const program = ts.createProgram([path], { types: [], module: ts.ModuleKind.NodeNext });
  const checker = program.getTypeChecker();
  const declared = program.getSourceFile(path)?.statements.filter(ts.isInterfaceDeclaration) ?? [];
  const unneeded = ["output", "json", "quiet", "help", "table", "threads", "device", "simd"];
  for (const command of ["stipple", "sample", "dither", "mask"]) {
    const type = declared.find(({ name }) => name.text.toLowerCase() === `${command}options`);
    assert.ok(type, command);
    const keys = checker
      .getTypeAtLocation(type)
      .getProperties()
      .map(({ name }) => [name, true]);
    // `sample` lists --coupling under its other name, --gamma.
    const typed = flags(Object.fromEntries(keys) as object)
      .map((flag) => flag.replace(/^--|=.*/g, ""))
      .filter((name) => command !== "sample" || name !== "coupling");
    const help = execFileSync(binary, [command, "--help"]).toString();
    const listed = [...help.matchAll(/^ {2,6}(?:-\w, )?--([\w-]+)/gm)].map(([, name]) => name);
    assert.deepEqual(typed.sort(), listed.filter((name) => !unneeded.includes(name)).sort());
  }
});

await test("Background says what Node lacks", async () => {
  const attempt = new Background().sample({ size: [1, 1], points: 9 });
  await assert.rejects(attempt, { name: "BluegibbsError", message: /web worker.*load\(\)/ });
});

await test("progress is told, and a listener or a signal stops a run", () => {
  const [options, told] = [{ points: 6000, tile: 128 }, [] as [string, number][]];
  const whole = bluegibbs.stipple(sample, options, { onProgress: (...news) => told.push(news) });
  assert.deepEqual([told[0][0], told.at(-1)], ["reading", ["sampling", 1]]);

  const [stop, reason] = [new AbortController(), new Error("enough")];
  const onProgress = (stage: string, done: number): void => {
    if (stage === "sampling" && done > 0) stop.abort(reason);
  };
  const wishes = { onProgress, signal: stop.signal };
  assert.throws(() => bluegibbs.stipple(sample, options, wishes), reason);
  // Were this run to go on, it would end for lack of memory.
  const endless = { size: [1, 1], points: 1e9 } as const;
  const fail = (_: string, done: number): void => assert.equal(done, 0, "from the listener");
  assert.throws(() => bluegibbs.sample(endless, { onProgress: fail }), /from the listener/);
  assert.deepEqual(bluegibbs.stipple(sample, options), whole);
});

await test("mistakes get the command's messages", () => {
  const mistakes: [() => unknown, string, RegExp][] = [
    [() => bluegibbs.stipple(sample, { points: -3 }), "options", /'points'.*positive whole/],
    [
      () => bluegibbs.stipple(sample, { dotRaduis: 3 } as object),
      "options",
      /similar.*'dotRadius'/,
    ],
    [
      () => bluegibbs.stipple(sample, {}, { files: ["gif" as "png"] }),
      "options",
      /no known format/,
    ],
    [() => bluegibbs.stipple("photo.jpg" as never), "options", /a picture is the bytes/],
    [() => bluegibbs.stipple({ width: 2, height: 2, data: sample }), "options", /2x2 pixels/],
    [
      () => bluegibbs.stipple(sample.subarray(0, 9000), {}, { name: "\ud800a" }),
      "file",
      /a is damaged/,
    ],
    [() => bluegibbs.stipple(new ArrayBuffer(0)), "file", /it is empty/],
    [() => bluegibbs.sample({ size: [NaN, 1], points: 9 }), "options", /two positive numbers/],
    [() => bluegibbs.sample({ size: [1e11, 1e11], spacing: 1 }), "options", /at most 1e12/],
    [() => bluegibbs.dither(sample, { levels: 1 }), "options", /2 to 256 levels/],
    [() => bluegibbs.dither(sample, { mask: new Uint8Array(9) }), "file", /the mask/],
    [() => bluegibbs.dither(sample, { size: [1e5, 1e5] }), "options", /held in memory/],
    [() => bluegibbs.mask({ size: [8, 8], channels: 5 }), "options", /1 to 4 channels/],
    [() => bluegibbs.plane({}), "options", /spacing.minDistance/],
    [() => bluegibbs.plane({ spacing: 1 }).pointsIn(0, 0, NaN, 1), "options", /finite/],
    [() => bluegibbs.plane({ spacing: 1 }).pointsIn(0, 0, 1e6, 1e6), "options", /at most 2e8/],
  ];
  for (const [attempt, kind, message] of mistakes) {
    assert.throws(attempt, { name: "BluegibbsError", kind, message });
  }
  const white = { width: 1, height: 1, data: new Uint8Array(4) };
  const { count, xy, warnings } = bluegibbs.stipple(white, {}, { files: ["svg"] });
  assert.deepEqual([count, xy.length, warnings.length], [0, 0, 1]);
});

await test("what 32 bits cannot hold is refused, and the module outlives a lack of memory", () => {
  const long = { size: [1e10, 10], spacing: 1, boundary: "vacuum" } as const;
  assert.throws(() => bluegibbs.sample(long), { kind: "options", message: /32-bit/ });
  const many = { size: [1, 1], points: 1e8, order: "progressive" } as const;
  assert.throws(() => bluegibbs.sample(many), { kind: "options", message: /progressive order/ });
  const promised = { ...many, memory: "100G" };
  assert.throws(() => bluegibbs.sample(promised), { kind: "failed", message: /lack of memory/ });
  assert.equal(bluegibbs.sample({ size: [1, 1], points: 9 }).count, 9);
});

await test("the manual's example type-checks against the installed types, and runs", () => {
  const manual = readFileSync(join(root, "docs/web.md"), "utf8");
  const examples = [...manual.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
  const names = examples.map((code, index) => {
    writeFileSync(join(scratch, `example-${index}.js`), code);
    return `example-${index}.js`;
  });
  const modules = join(root, "crates/web/node_modules");
  const checks = "--noEmit --strict --checkJs --skipLibCheck --module nodenext --types node";
  const tsc = [join(modules, "typescript/bin/tsc"), "--typeRoots", join(modules, "@types")];
  execFileSync("node", [...tsc, ...checks.split(" "), ...names], {
    cwd: scratch,
    stdio: "inherit",
  });

  writeFileSync(join(scratch, "photo.png"), sample);
  execFileSync("node", [names[0]], { cwd: scratch });
  const expected = native(["stipple", samplePath, "--points", "20000", "--seed", "3"], "svg");
  assert.ok(expected.equals(readFileSync(join(scratch, "dots.svg"))));
});
