// The page, as a visitor uses it. Screenshots go beside the site.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { BrowserContextOptions, Locator, Page } from "playwright-core";

import { launch, serve } from "./browser.js";
import { binary, built, root, scratch } from "./setting.js";

const [address, browser] = [await serve(), await launch()];
mkdirSync(join(scratch, "bin"));
symlinkSync(binary, join(scratch, "bin/bluegibbs"));
copyFileSync(join(root, "docs/images/sample.png"), join(scratch, "sample.png"));
const photo = readFileSync(join(root, "tests/samples/v1/released/colour.jpg"));

const DESKTOP = { viewport: { width: 1280, height: 800 } };
const PHONE = {
  viewport: { width: 360, height: 740 },
  deviceScaleFactor: 2,
  hasTouch: true,
  isMobile: true,
};

/** Runs `steps` on a new page. It may log no error, and ask for nothing but the site's files. */
async function visit(
  options: BrowserContextOptions,
  steps: (page: Page) => Promise<void>,
): Promise<void> {
  const [context, faults] = [await browser.newContext(options), [] as string[]];
  context.setDefaultTimeout(180_000);
  context.on("weberror", (error) => faults.push(String(error.error())));
  context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.on("request", (request) => {
    const isFile = request.url().startsWith(address) && !request.url().includes("?");
    if (!isFile || request.method() !== "GET") faults.push(request.url());
  });
  try {
    const page = await context.newPage();
    await page.goto(address);
    await settled(page, "30,000 dots");
    await steps(page);
    assert.deepEqual(faults, []);
  } finally {
    await context.close();
  }
}

function shown(page: Page, selector: string): Locator {
  return page.locator(`section:not([hidden]) ${selector}`);
}

async function settled(page: Page, status: string | RegExp): Promise<void> {
  await shown(page, "[role=status]").getByText(status, { exact: true }).waitFor();
}

async function screenshot(page: Page, name: string): Promise<void> {
  await page.screenshot({ path: join(built, `${name}.png`) });
}

/** The share of the canvas that is dark. */
async function darkness(page: Page): Promise<number> {
  return shown(page, "canvas").evaluate((canvas: HTMLCanvasElement) => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy?.drawImage(canvas, 0, 0);
    const data = copy?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    let sum = 0;
    for (let at = 0; at < data.length; at += 4)
      sum += (data[at + 3] * (255 - data[at + 1])) / 255 ** 2;
    return sum / (data.length / 4);
  });
}

/** Runs the command that the page shows in a shell, and compares its file with the download. */
async function compare(page: Page, format: string): Promise<void> {
  const started = page.waitForEvent("download");
  await page.getByRole("button", { name: format.toUpperCase() }).click();
  const download = await started;
  const line = `${await shown(page, "code").textContent()} -q -o expected.${format}`;
  const env = { ...process.env, PATH: join(scratch, "bin") };
  execFileSync("/bin/sh", ["-c", line], { cwd: scratch, env });
  assert.ok(download.suggestedFilename().endsWith(`.${format}`));
  const expected = readFileSync(join(scratch, `expected.${format}`));
  assert.ok(expected.equals(readFileSync(await download.path())), line);
}

async function upload(page: Page, name: string, buffer: Buffer): Promise<void> {
  writeFileSync(join(scratch, name), buffer);
  await page.getByLabel("Choose a picture").setInputFiles({ name, buffer, mimeType: "image/jpeg" });
}

await test("it opens on the sample, follows every control, and downloads the command's bytes", () =>
  visit(DESKTOP, async (page) => {
    await screenshot(page, "desktop");
    const plain = await darkness(page);
    assert.ok(plain > 0.1 && plain < 0.3, String(plain));
    await compare(page, "svg");

    await page.getByRole("slider", { name: "Size" }).fill("0.5");
    await settled(page, "30,000 dots");
    assert.ok((await darkness(page)) < 0.5 * plain);

    await upload(page, "photo.jpg", photo);
    await page.getByRole("slider", { name: "Dots" }).fill("3");
    await page.getByRole("slider", { name: "Tone" }).fill("2");
    await page.getByLabel("Full colour").check();
    await page.getByLabel("One line").check();
    await settled(page, "5,000 dots");
    assert.equal(
      await shown(page, "code").textContent(),
      "bluegibbs stipple photo.jpg --points=5000 --dot-scale=0.5 --gamma=2.64 --inks=cmyk --line -o photo-dots.svg",
    );
    assert.ok((await darkness(page)) > 0.02);
    for (const format of ["svg", "png", "csv"]) await compare(page, format);
  }));

await test("the next change cancels the work, which shows its progress", () =>
  visit(DESKTOP, async (page) => {
    const worker = page.workers().find((worker) => worker.url().endsWith("js/worker.js"));
    const ended = worker?.waitForEvent("close") ?? assert.fail("no worker made the dots");
    // From within the page, the change comes while the work is surely under way. The page could
    // not make it then if that work held it up.
    const told = await page.evaluate(async () => {
      const [dots, status, bar] = ["#dots", "[role=status]", "progress"].map(
        (selector) => document.querySelector(selector) as HTMLInputElement,
      );
      const slide = (value: string): void => {
        dots.value = value;
        dots.dispatchEvent(new Event("input", { bubbles: true }));
      };
      const told: string[] = [];
      slide(dots.max);
      await new Promise<void>((resolve) => {
        new MutationObserver(() => {
          told.push(bar.hidden ? `idle: ${status.textContent}` : status.textContent);
          if (status.textContent === "Placing dots…" && dots.value === dots.max) slide("1");
          if (bar.hidden) resolve();
        }).observe(status, { childList: true });
      });
      return told;
    });
    const stages = ["Reading…", "Placing dots…"];
    assert.deepEqual(told, [...stages, "Starting…", ...stages, "Drawing…", "idle: 2,000 dots"]);
    await ended;
  }));

await test("a file that cannot be read gets a message, and names stay text", () =>
  visit(DESKTOP, async (page) => {
    const name = "-<img src=x onerror=alert(1)> it's $(here) é.jpg";
    const unreadable: [Buffer, string][] = [
      [Buffer.from("\0\0\0\x18ftypheic"), "the HEIC format is not supported"],
      [readFileSync(join(scratch, "sample.png")).subarray(0, 9000), "is damaged"],
    ];
    for (const [bytes, words] of unreadable) {
      await upload(page, name, bytes);
      const alert = page.getByRole("alert").filter({ hasText: words });
      assert.ok((await alert.textContent())?.includes(name));
      assert.equal(await page.locator("main img").count(), 0);
      await settled(page, "30,000 dots");
      assert.match((await shown(page, "code").textContent()) ?? "", /stipple sample\.png/);
    }
    await screenshot(page, "unreadable");

    writeFileSync(join(scratch, name), photo);
    const dataTransfer = await page.evaluateHandle(
      ({ name, bytes }) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], name));
        return transfer;
      },
      { name, bytes: [...photo] },
    );
    await page.dispatchEvent("canvas", "drop", { dataTransfer });
    await page.getByRole("slider", { name: "Dots" }).fill("0");
    await settled(page, "1,000 dots");
    assert.equal(await page.locator("#picture .name").textContent(), name);
    assert.equal(await page.locator("main img, [role=alert]:not([hidden])").count(), 0);
    await compare(page, "csv");
  }));

await test("the keyboard reaches everything, and moves over the plane", () =>
  visit(DESKTOP, async (page) => {
    const press = async (...keys: string[]): Promise<void> => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const tabTo = async (target: Locator): Promise<void> => {
      for (let left = 30; !(await target.evaluate((it) => it === document.activeElement)); left--) {
        assert.ok(left > 0, `${target.toString()} is out of reach`);
        await press("Tab");
      }
    };
    const whole = await darkness(page);
    await tabTo(shown(page, "canvas"));
    await press("+", "+", "+", "+");
    assert.ok((await darkness(page)) > 1.5 * whole);
    await tabTo(page.getByLabel("Choose a picture"));
    await tabTo(page.getByRole("slider", { name: "Dots" }));
    await press("ArrowLeft", "Tab", "Tab", "Tab", "ArrowUp");
    await settled(page, "20,000 dots");
    await screenshot(page, "zoomed");
    assert.match((await shown(page, "code").textContent()) ?? "", /--inks=cmyk/);
    await tabTo(page.getByRole("button", { name: "CSV" }));
    await Promise.all([page.waitForEvent("download"), press("Enter")]);

    await page.getByRole("tab", { name: "Picture" }).focus();
    await press("ArrowRight");
    await settled(page, "At 0 · 0");
    await tabTo(shown(page, "canvas"));
    await press("ArrowRight", "ArrowUp", "-");
    await settled(page, "At 43 · -43");
    await tabTo(page.getByRole("slider", { name: "Kinds of point" }));
    await press("ArrowRight", "ArrowRight");
    await tabTo(page.getByRole("button", { name: "Leap" }));
    await press("Enter");
    await settled(page, "At 1,000,000,043 · -43");
    await screenshot(page, "plane");
    assert.ok((await darkness(page)) > 0.05);
    for (const format of ["csv", "png"]) await compare(page, format);
  }));

await test("the third tab fills a drawing, a map and a mesh, and is fetched only when chosen", () =>
  visit(DESKTOP, async (page) => {
    const fetched = await page.evaluate(() =>
      performance.getEntriesByType("resource").map(({ name }) => name),
    );
    assert.ok(!fetched.some((name) => /shapes\.wasm|shape\.js|grille/.test(name)), fetched.join());
    const choose = async (name: string, points: string, status: string): Promise<void> => {
      await page.getByLabel("Choose a shape").setInputFiles(join(scratch, name));
      await page.getByRole("slider", { name: "Points" }).fill(points);
      await settled(page, status);
    };
    for (const name of ["grille.svg", "districts.geojson"]) {
      copyFileSync(join(root, "docs/images", name), join(scratch, name));
    }
    await page.getByRole("tab", { name: "Shape" }).click();
    await settled(page, "2,000 points");
    await screenshot(page, "shape-drawing");
    await compare(page, "svg");

    await choose("districts.geojson", "3.5", "3,200 points");
    await screenshot(page, "shape-map");
    await compare(page, "csv");

    const corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n";
    writeFileSync(join(scratch, "model.obj"), `${corners}f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n`);
    await choose("model.obj", "3", "1,000 points");
    await compare(page, "ply");
    const picture = (): Promise<string> =>
      shown(page, "canvas").evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
    const before = await picture();
    await page.mouse.move(400, 400);
    await page.mouse.down();
    await page.mouse.move(600, 450, { steps: 4 });
    await page.mouse.up();
    await screenshot(page, "shape-mesh");
    assert.notEqual(await picture(), before);
    assert.ok((await darkness(page)) > 0.01);
  }));

await test("it fits a phone, where fingers pan and pinch", () =>
  visit({ ...PHONE, colorScheme: "dark" }, async (page) => {
    const width = (): Promise<number> => page.evaluate(() => document.documentElement.scrollWidth);
    assert.equal(await width(), PHONE.viewport.width);
    await screenshot(page, "phone");
    await page.getByRole("button", { name: "Copy" }).scrollIntoViewIfNeeded();
    await screenshot(page, "phone-scrolled");
    assert.equal((await shown(page, "canvas").boundingBox())?.y, 0);

    await page.getByRole("tab", { name: "Endless plane" }).tap();
    await page.getByLabel("Packed").tap();
    await settled(page, "At 0 · 0");
    const session = await page.context().newCDPSession(page);
    const touch = async (...steps: number[][]): Promise<void> => {
      for (const [index, places] of [...steps, []].entries()) {
        await session.send("Input.dispatchTouchEvent", {
          type: index === 0 ? "touchStart" : places.length > 0 ? "touchMove" : "touchEnd",
          touchPoints: places.map((x, id) => ({ x, y: 200, id })),
        });
      }
    };
    await touch([250], [180], [110]);
    await settled(page, "At 100 · 0");
    await touch([140, 220], [100, 260]);
    await shown(page, "code").filter({ hasText: "--size=130x" }).waitFor();
    assert.equal(await width(), PHONE.viewport.width);
  }));

await browser.close();
