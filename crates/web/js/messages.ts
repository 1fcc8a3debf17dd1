// What `Background` and its worker tell each other.

import type { BluegibbsError, Picture, Stage } from "./types.js";

/** A call of a method of `Bluegibbs`. */
export type Job = { options: object; files?: readonly string[]; name?: string } & (
  { method: "stipple" | "dither"; picture: Picture | Blob } | { method: "sample" | "mask" }
);

/** What each of those returns, besides arrays. */
export interface Outcome {
  files: object;
}

export interface Order {
  module: WebAssembly.Module;
  job: Job;
}

export type News =
  | { stage: Stage; done: number }
  | { outcome: Outcome }
  | { kind: BluegibbsError["kind"]; message: string };
