// The worker of `Background`.

import { type Bluegibbs, load } from "./bluegibbs.js";
import type { News, Order, Outcome } from "./messages.js";
import { BluegibbsError, type Stage } from "./types.js";

let loaded: Promise<Bluegibbs> | undefined;

function tell(news: News, transfer: Transferable[] = []): void {
  postMessage(news, { transfer });
}

async function read(file: Blob, name = "the image"): Promise<ArrayBuffer> {
  return file.arrayBuffer().catch(() => {
    throw new BluegibbsError("file", `cannot read ${name}: it is a folder, too large or gone`);
  });
}

async function work({ module, job }: Order): Promise<Outcome> {
  const bluegibbs = await (loaded ??= load(module));
  const onProgress = (stage: Stage, done: number): void => tell({ stage, done });
  // `Background` has matched the options and the files to the method.
  const [options, wishes] = [
    job.options as never,
    { files: job.files as never, name: job.name, onProgress },
  ];
  if (!("picture" in job)) {
    return job.method === "mask"
      ? bluegibbs.mask(options, wishes)
      : bluegibbs.sample(options, wishes);
  }
  const picture = job.picture instanceof Blob ? await read(job.picture, job.name) : job.picture;
  return job.method === "dither"
    ? bluegibbs.dither(picture, options, wishes)
    : bluegibbs.stipple(picture, options, wishes);
}

onmessage = async ({ data }: MessageEvent<Order>) => {
  try {
    const outcome = await work(data);
    const values: unknown[] = Object.values({ ...outcome, ...outcome.files });
    const buffers = values.flatMap((value) => (ArrayBuffer.isView(value) ? [value.buffer] : []));
    tell({ outcome }, buffers);
  } catch (error) {
    const kind = error instanceof BluegibbsError ? error.kind : "failed";
    tell({ kind, message: error instanceof Error ? error.message : String(error) });
  }
};
