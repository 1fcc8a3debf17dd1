// The command's drawings as browsers show them: PDF in pdf.js, which is Firefox's viewer, and SVG.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type * as PdfJs from "pdfjs-dist";

import { launch, serve } from "./browser.js";
import { native, root, scratch } from "./setting.js";

const [address, browser] = [await serve(), await launch()];
const page = await browser.newPage();
await page.route(`${address}pdfjs/*`, (route) => {
  const name = route.request().url().split("/").at(-1) ?? "";
  return route.fulfill({ path: join(root, "crates/web/node_modules/pdfjs-dist/build", name) });
});
await page.route(address, (route) => route.fulfill({ contentType: "text/html", body: "" }));
await page.goto(address);

/** The share of a drawing that is ink, when the browser shows it 1,200 pixels wide. */
function shown(words: string[], kind: "pdf" | "svg" | "png"): Promise<number> {
  const file = native(words, kind).toString("base64");
  return page.evaluate(
    async ([file, kind]) => {
      const canvas = document.createElement("canvas");
      const context = canvas.getContext("2d") as CanvasRenderingContext2D;
      canvas.width = canvas.height = 1200;
      context.fillStyle = "white";
      context.fillRect(0, 0, 1200, 1200);
      if (kind === "pdf") {
        const pdfjs = (await import(`${location.href}pdfjs/pdf.mjs`)) as typeof PdfJs;
        pdfjs.GlobalWorkerOptions.workerSrc = "pdfjs/pdf.worker.mjs";
        const sheet = await (await pdfjs.getDocument({ data: atob(file) }).promise).getPage(1);
        const scale = 1200 / sheet.getViewport({ scale: 1 }).width;
        await sheet.render({ canvas, viewport: sheet.getViewport({ scale }) }).promise;
      } else {
        const image = new Image();
        image.src = `data:image/${kind === "svg" ? "svg+xml" : kind};base64,${file}`;
        await image.decode();
        context.drawImage(image, 0, 0, 1200, 1200);
      }
      const { data } = context.getImageData(0, 0, 1200, 1200);
      return data.reduce((sum, value) => sum + 255 - value, 0) / (255 * 3 * 1200 * 1200);
    },
    [file, kind],
  );
}

const ramp = join(scratch, "ramp.pgm");
writeFileSync(ramp, "P2 2 2 255 60 120 180 240");
const CASES = {
  dots: `stipple ${ramp} --points 1500`,
  "dots that grow": `stipple ${ramp} --points 1500 --growth 1`,
  "inks that overprint": `stipple ${ramp} --points 1500 --inks cyan,magenta,yellow`,
  "the touches of a pen": `stipple ${ramp} --page 100x100mm --pen 1.5mm`,
  "a page of five metres": "sample --size 1x1 --min-distance 0.03 --page 199x199in",
  "a line": "sample --size 1x1 --points 500 --line",
  "a line through one dot": "sample --size 1x1 --points 1 --boundary vacuum --line",
};

for (const [name, line] of Object.entries(CASES)) {
  await test(`pdf.js and Chromium show as much ink as the PNG has: ${name}`, async () => {
    const words = line.split(" ");
    const expected = await shown([...words, ...(line.endsWith("in") ? ["--dpi=6"] : [])], "png");
    assert.ok(expected > 0.01);
    for (const kind of ["pdf", "svg"] as const) {
      const found = await shown(words, kind);
      assert.ok(Math.abs(found / expected - 1) < 0.06, `${kind}: ${found} is not ${expected}`);
    }
  });
}

await browser.close();
