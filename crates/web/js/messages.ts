// What `Background` and its worker tell each other.

import type { SampleOptions, StippleOptions } from "./options.js";
import type { BluegibbsError, Drawing, Format, Picture, Stage } from "./types.js";

export type Job = { files?: readonly Format[]; name?: string } & (
  { picture: Picture | Blob; options: StippleOptions } | { options: SampleOptions }
);

export interface Order {
  module: WebAssembly.Module;
  job: Job;
}

export type News =
  | { stage: Stage; done: number }
  | { drawing: Drawing }
  | { kind: BluegibbsError["kind"]; message: string };
