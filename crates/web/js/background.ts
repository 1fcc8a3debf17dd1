// Points from a web worker.

import { compile, type Source } from "./compile.js";
import type { Job, News, Order } from "./messages.js";
import type { SampleOptions, StippleOptions } from "./options.js";
import { BluegibbsError } from "./types.js";
import type { Drawing, Format, Picture, Wishes } from "./types.js";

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
    const name = wishes.name ?? (picture instanceof File ? picture.name : undefined);
    return this.#enqueue({ picture, options, files: wishes.files, name }, wishes);
  }

  /** Fills a rectangle with even points, as `bluegibbs sample` does. */
  sample<Wanted extends Format = never>(
    options: SampleOptions,
    wishes: Wishes<Wanted> = {},
  ): Promise<Drawing<Wanted>> {
    return this.#enqueue({ options, files: wishes.files }, wishes);
  }

  /** Frees the worker and its memory, once the jobs before this call are done. */
  async close(): Promise<void> {
    await (this.#queue = this.#queue.then(() => this.#stop()));
  }

  #enqueue(job: Job, wishes: Wishes): Promise<Drawing> {
    const outcome = this.#queue.then(() => this.#run(job, wishes));
    this.#queue = outcome.catch(() => undefined);
    return outcome;
  }

  async #run(job: Job, { onProgress, signal }: Wishes): Promise<Drawing> {
    const module = (this.#module ??= await compile(this.#source));
    signal?.throwIfAborted();
    const worker = (this.#worker ??= new Worker(new URL("./worker.js", import.meta.url), {
      type: "module",
    }));
    const listening = new AbortController();
    return new Promise<Drawing>((resolve, reject) => {
      const giveUp = (reason: unknown): void => {
        this.#stop();
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the caller's own
        reject(reason);
      };
      const hear = ({ data: news }: MessageEvent<News>): void => {
        try {
          if ("stage" in news) onProgress?.(news.stage, news.done);
          else if ("drawing" in news) resolve(news.drawing);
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
