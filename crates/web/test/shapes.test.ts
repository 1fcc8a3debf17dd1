// The module for shapes gives the command's bits.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { loadShapes } from "../js/index.js";
import { native, scratch } from "./setting.js";

const shapes = await loadShapes();
const vertices = new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1]);
const faces = new Uint16Array([0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3]);
const model = join(scratch, "model.obj");
writeFileSync(model, "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n");

await test("arrays and files give the command's points", () => {
  for (const inside of [false, true]) {
    const words = ["scatter", model, "--points=3000", "--seed=2", ...(inside ? ["--inside"] : [])];
    const expected = native(words, "ply");
    for (const mesh of [
      { vertices, faces },
      { file: readFileSync(model), name: "model.obj" },
    ]) {
      const made = shapes.scatter(mesh, { points: 3000, seed: 2, inside }, { files: ["ply"] });
      assert.deepEqual(Buffer.from(made.files.ply), expected);
      assert.deepEqual([made.xyz.length, made.faces.length], [9000, inside ? 0 : 3000]);
    }
  }
});

await test("a box is the command's, and so is what is thinned of it", () => {
  const box = shapes.box({ size: [3, 2, 1], minDistance: 0.1 }, { files: ["npy"] });
  const expected = native(["sample", "--size=3x2x1", "--min-distance=0.1"], "npy");
  assert.deepEqual(Buffer.from(box.files.npy), expected);
  const cloud = join(scratch, "cloud.npy");
  writeFileSync(cloud, expected);
  const rows = Array.from(shapes.thin(box.xyz, { points: 200, order: "progressive" }));
  const kept = new Float64Array(rows.flatMap((row) => [...box.xyz.subarray(3 * row, 3 * row + 3)]));
  const thinned = native(["thin", cloud, "--points=200", "--order=progressive"], "npy");
  assert.deepEqual(Buffer.from(kept.buffer), thinned.subarray(128));
});

await test("mistakes are named", () => {
  assert.throws(
    () => shapes.scatter({ vertices, faces: [0, 1, 9] }, { points: 5 }),
    /out of range/,
  );
  assert.throws(() => shapes.scatter({ vertices, faces: [0, 1, -1] }, { points: 5 }), /whole/);
  assert.throws(() => shapes.thin([1, 2, 3, 4], { points: 1 }), /multiple of 3/);
});
