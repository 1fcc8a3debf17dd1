// The worker of `Background`.

import { type Bluegibbs, load } from "./bluegibbs.js";
import type { News, Order } from "./messages.js";
import { BluegibbsError, type Drawing, type Stage } from "./types.js";

let loaded: Promise<Bluegibbs> | undefined;

function tell(news: News, transfer: Transferable[] = []): void {
  postMessage(news, { transfer });
}

async function read(file: Blob, name = "the image"): Promise<ArrayBuffer> {
  return file.arrayBuffer().catch(() => {
    throw new BluegibbsError("file", `cannot read ${name}: it is a folder, too large or gone`);
  });
}

async function work({ module, job }: Order): Promise<Drawing> {
  const bluegibbs = await (loaded ??= load(module));
  const onProgress = (stage: Stage, done: number): void => tell({ stage, done });
  const wishes = { files: job.files, name: job.name, onProgress };
  if (!("picture" in job)) return bluegibbs.sample(job.options, wishes);
  const picture = job.picture instanceof Blob ? await read(job.picture, job.name) : job.picture;
  return bluegibbs.stipple(picture, job.options, wishes);
}

onmessage = async ({ data }: MessageEvent<Order>) => {
  try {
    const drawing = await work(data);
    const arrays = [drawing.xy, drawing.classes, ...Object.values(drawing.files)];
    const buffers = arrays.map((array) => array.buffer);
    tell({ drawing }, buffers);
  } catch (error) {
    const kind = error instanceof BluegibbsError ? error.kind : "failed";
    tell({ kind, message: error instanceof Error ? error.message : String(error) });
  }
};
