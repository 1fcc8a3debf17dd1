// Headless Chromium, and a server on this machine that only hands out the site's files.

import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

import { built } from "./setting.js";

const TYPES: Record<string, string | undefined> = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** The site lies in a folder, as it would on a shared host. */
const FOLDER = "/some/folder/";

/** Serves the site until the process ends, and returns its address. */
export async function serve(): Promise<string> {
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url ?? "", "http://localhost");
    const path = join(built, "site", pathname.slice(FOLDER.length) || "index.html");
    const type = TYPES[extname(path)];
    if (pathname.startsWith(FOLDER) && type && existsSync(path)) {
      response.writeHead(200, { "content-type": type }).end(readFileSync(path));
    } else {
      response.writeHead(404).end();
    }
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve).unref());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`;
}

/** Starts the browser that `CHROMIUM` names, or else one on the path. */
export async function launch(): Promise<Browser> {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!executablePath) throw new Error("install Chromium, or name it in the variable CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
