// The packed package in a new project under Vite, with no settings for its sake.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build, createServer, preview, type PreviewServer, type ViteDevServer } from "vite";

import { launch } from "./browser.js";
import { install, scratch } from "./setting.js";

install();
writeFileSync(join(scratch, "index.html"), '<script type="module" src="/main.js"></script>');
writeFileSync(
  join(scratch, "main.js"),
  `import { Background, load } from "bluegibbs";
  async function work() {
    const [bluegibbs, background] = [await load(), new Background()];
    const { ranks, files } = await background.mask({ size: [8, 4] }, { files: ["png"] });
    const { indices } = await background.dither(new Blob([files.png]), { size: [4, 2] });
    const { count } = await background.sample({ size: [1, 1], points: 20 });
    return [bluegibbs.sample({ size: [1, 1], points: 10 }).count, count, ranks.length, indices.length];
  }
  work().catch(String).then((outcome) => { document.title = outcome; });`,
);

const browser = await launch();
const local = { host: "127.0.0.1", port: 0 };
const settings = {
  root: scratch,
  base: "/app/",
  logLevel: "error",
  server: local,
  preview: local,
} as const;

async function check(server: ViteDevServer | PreviewServer): Promise<void> {
  try {
    const page = await browser.newPage();
    await page.goto(server.resolvedUrls?.local[0] ?? "", { timeout: 180_000 });
    await page.waitForFunction(() => document.title, undefined, { timeout: 180_000 });
    assert.equal(await page.title(), "10,20,32,8");
  } finally {
    await server.close();
  }
}

await test("it works under the development server", async () => {
  await check(await (await createServer(settings)).listen());
});

await test("it works once it is built", async () => {
  await build(settings);
  await check(await preview(settings));
});

await browser.close();
