// Points from a web worker.

import { compile, type Source } from "./compile.js";
import type { Job, News, Order, Outcome } from "./messages.js";
import type { DitherOptions, MaskOptions, SampleOptions, StippleOptions } from "./options.js";
import { BluegibbsError, type Dithered, type DitherFormat } from "./types.js";
import type { Drawing, Format, Mask, MaskFormat, Picture, Wishes } from "./types.js";

/**
 * Computes points in a web worker, one job after another, so that a page stays responsive.
 *
 * A signal cancels its job by ending the worker, which needs no shared memory and so no special
 * headers from the server. The next job starts another.
 */
export class Background {
  readonly #source?: Source;
  #module?: WebAssembly.Module;
  #worker?: Worker;
  #queue: Promise<unknown> = Promise.resolve();

  /** The WebAssembly module is loaded for the first job, by default from beside this script. */
  constructor(source?: Source) {
    this.#source = source;
  }

  /** Draws a picture with dots, as `bluegibbs stipple` does. It may be a `File`. */
  stipple<Wanted extends Format = never>(
    picture: Picture | Blob,
    options: StippleOptions = {},
    wishes: Wishes<Wanted> = {},
  ): Promise<Drawing<Wanted>> {
    return this.#enqueue({ method: "stipple", picture, options }, wishes);
  }

  /** Fills a rectangle with even points, as `bluegibbs sample` does. */
  sample<Wanted extends Format = never>(
    options: SampleOptions,
    wishes: Wishes<Wanted> = {},
  ): Promise<Drawing<Wanted>> {
    return this.#enqueue({ method: "sample", options }, wishes);
  }

  /** Draws a picture in a few greys or colours, as `bluegibbs dither` does. It may be a `File`. */
  dither<Wanted extends DitherFormat = never>(
    picture: Picture | Blob,
    options: DitherOptions = {},
    wishes: Wishes<Wanted> = {},
  ): Promise<Dithered<Wanted>> {
    return this.#enqueue({ method: "dither", picture, options }, wishes);
  }

  /** Makes a tiling threshold mask, as `bluegibbs mask` does. */
  mask<Wanted extends MaskFormat = never>(
    options: MaskOptions,
    wishes: Wishes<Wanted> = {},
  ): Promise<Mask<Wanted>> {
    return this.#enqueue({ method: "mask", options }, wishes);
  }

  /** Frees the worker and its memory, once the jobs before this call are done. */
  async close(): Promise<void> {
    await (this.#queue = this.#queue.then(() => this.#stop()));
  }

  #enqueue<Result extends Outcome>(call: Job, wishes: Wishes<string>): Promise<Result> {
    const file = "picture" in call && call.picture instanceof File ? call.picture : undefined;
    const job = { ...call, files: wishes.files, name: wishes.name ?? file?.name };
    const outcome = this.#queue.then(() => this.#run(job, wishes));
    this.#queue = outcome.catch(() => undefined);
    return outcome as Promise<Result>;
  }

  async #run(job: Job, { onProgress, signal }: Wishes<string>): Promise<Outcome> {
    if (typeof Worker === "undefined") {
      const message =
        "Background needs a web worker, and there is none here, as in Node; " +
        "call load() instead, in a thread of node:worker_threads if it must not block";
      throw new BluegibbsError("failed", message);
    }
    const module = (this.#module ??= await compile(this.#source));
    signal?.throwIfAborted();
    // `compile.ts` explains the address.
    const worker = (this.#worker ??= new Worker(
      new URL("bluegibbs/../worker.js", import.meta.url),
      {
        type: "module",
      },
    ));
    const listening = new AbortController();
    return new Promise<Outcome>((resolve, reject) => {
      const giveUp = (reason: unknown): void => {
        this.#stop();
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the caller's own
        reject(reason);
      };
      const hear = ({ data: news }: MessageEvent<News>): void => {
        try {
          if ("stage" in news) onProgress?.(news.stage, news.done);
          else if ("outcome" in news) resolve(news.outcome);
          else reject(new BluegibbsError(news.kind, news.message));
        } catch (error) {
          giveUp(error);
        }
      };
      const fail = (): void => giveUp(new BluegibbsError("failed", "the worker did not start"));
      worker.addEventListener("message", hear, { signal: listening.signal });
      worker.addEventListener("error", fail, { signal: listening.signal });
      signal?.addEventListener("abort", () => giveUp(signal.reason), { signal: listening.signal });
      worker.postMessage({ module, job } satisfies Order);
    }).finally(() => listening.abort());
  }

  #stop(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
  }
}
