// Calls into the WebAssembly module. `src/boundary.rs` is the other side.

import { BluegibbsError, type Stage, type Wishes } from "./types.js";

interface Exports {
  memory: WebAssembly.Memory;
  add_part(length: number): number;
  call(): number;
  part_start(index: number): number;
  part_length(index: number): number;
  free_parts(): void;
}

/** The reply of `src/answer.rs`. Each kind of request gives only the fields that it has. */
export interface Reply {
  count: number;
  hasClasses: boolean;
  size: [number, number];
  givenUp: number;
  palette: string[];
  warnings: string[];
  error?: { kind: BluegibbsError["kind"]; message: string };
}

type Bytes = Uint8Array<ArrayBuffer>;

const STAGES: readonly Stage[] = ["reading", "calibrating", "sampling", "ranking"];

/** An instance of the module, which is replaced if it traps. */
export class Instance {
  readonly #module: WebAssembly.Module;
  #exports?: Exports;
  /** The call under way, and what its listener threw. */
  #call?: { wishes: Wishes<string>; thrown: unknown[] };

  constructor(module: WebAssembly.Module) {
    this.#module = module;
  }

  /** Sends a request, and returns the reply and its arrays. */
  ask(request: object, images: Uint8Array[], wishes: Wishes<string>): [Reply, Bytes[]] {
    wishes.signal?.throwIfAborted();
    const [outer, thrown] = [this.#call, [] as unknown[]];
    const parts = [new TextEncoder().encode(JSON.stringify(request)), ...images];
    const exports = (this.#exports ??= this.#instantiate());
    let results: Bytes[];
    try {
      this.#call = { wishes, thrown };
      results = exchange(exports, parts);
    } catch (cause) {
      this.#exports = undefined;
      const message = "the work stopped, most likely for lack of memory; ask for less";
      throw new BluegibbsError("failed", message, { cause });
    } finally {
      this.#call = outer;
    }
    if (thrown.length > 0) throw thrown[0];
    wishes.signal?.throwIfAborted();
    const reply = JSON.parse(new TextDecoder().decode(results[0])) as Reply;
    if (reply.error) throw new BluegibbsError(reply.error.kind, reply.error.message);
    return [reply, results.slice(1)];
  }

  #instantiate(): Exports {
    const host = {
      // An exception must not unwind through Rust, so it cancels the run and is thrown afterwards.
      progress: (stage: number, done: number): void => {
        try {
          if (!this.#isCancelled()) this.#call?.wishes.onProgress?.(STAGES[stage], done);
        } catch (error) {
          this.#call?.thrown.push(error);
        }
      },
      is_cancelled: (): number => Number(this.#isCancelled()),
    };
    return new WebAssembly.Instance(this.#module, { host }).exports as unknown as Exports;
  }

  #isCancelled(): boolean {
    return Boolean(this.#call?.thrown.length) || this.#call?.wishes.signal?.aborted === true;
  }
}

function exchange(exports: Exports, parts: Uint8Array[]): Bytes[] {
  // Addresses past 2 GiB arrive as negative numbers. Memory may move with any call.
  const view = (start: number, length: number): Bytes =>
    new Uint8Array(exports.memory.buffer, start >>> 0, length >>> 0);
  for (const part of parts) view(exports.add_part(part.length), part.length).set(part);
  const results = Array.from({ length: exports.call() }, (_, index) =>
    view(exports.part_start(index), exports.part_length(index)).slice(),
  );
  exports.free_parts();
  return results;
}
