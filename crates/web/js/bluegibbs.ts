// Points on the calling thread.

import { compile, type Source } from "./compile.js";
import { Instance, type Reply } from "./module.js";
import { flags, type PlaneOptions, type SampleOptions, type StippleOptions } from "./options.js";
import { BluegibbsError } from "./types.js";
import type { Drawing, Format, Picture, Points, Wishes } from "./types.js";

/** Blue noise over the endless plane. Ask for any part, in any order. */
export interface Plane {
  /** The points in [x, x + width) × [y, y + height). Overlapping parts agree point for point. */
  pointsIn(x: number, y: number, width: number, height: number): Points;
}

/** Computes points on the calling thread. On a page, prefer `Background`. */
export interface Bluegibbs {
  /** Draws a picture with dots, as `bluegibbs stipple` does. Points are in its pixels. */
  stipple<Wanted extends Format = never>(
    picture: Picture,
    options?: StippleOptions,
    wishes?: Wishes<Wanted>,
  ): Drawing<Wanted>;

  /** Fills a rectangle with even points, as `bluegibbs sample` does. */
  sample<Wanted extends Format = never>(
    options: SampleOptions,
    wishes?: Wishes<Wanted>,
  ): Drawing<Wanted>;

  /** The pattern on which `sample` with the same options opens a window. */
  plane(options: PlaneOptions): Plane;
}

/** Loads the WebAssembly module, by default from beside this script. */
export async function load(source?: Source): Promise<Bluegibbs> {
  const instance = new Instance(await compile(source));
  return {
    stipple(picture, options = {}, wishes = {}) {
      const [bytes, pixels] = unwrap(picture);
      const { files = [], name = "the image" } = wishes;
      const request = { stipple: { flags: flags(options), files, name: wellFormed(name), pixels } };
      return drawing(instance.ask(request, bytes, wishes), files);
    },

    sample(options, wishes = {}) {
      const { files = [] } = wishes;
      const request = { sample: { flags: flags(options), files } };
      return drawing(instance.ask(request, undefined, wishes), files);
    },

    plane(options) {
      const words = flags(options);
      const query = (area?: number[]): Points => {
        if (area?.every(Number.isFinite) === false) {
          throw new BluegibbsError("options", `an area is four finite numbers, not ${area.join()}`);
        }
        const [reply, [rows]] = instance.ask({ plane: { flags: words, area } }, undefined, {});
        return points(reply, rows);
      };
      query();
      return { pointsIn: (x, y, width, height) => query([x, y, width, height]) };
    },
  };
}

/** A picture's bytes, and its size if they are pixels. */
function unwrap(picture: Picture): [Uint8Array, [number, number]?] {
  if (picture instanceof ArrayBuffer) return [new Uint8Array(picture)];
  if (picture instanceof Uint8Array) return [picture];
  const { width = NaN, height = NaN, data } = Object(picture) as Partial<typeof picture>;
  const isBytes = data instanceof Uint8Array || data instanceof Uint8ClampedArray;
  if (!isBytes || width >>> 0 !== width || height >>> 0 !== height) {
    const message = "a picture is the bytes of a file, or { width, height, data } with RGBA bytes";
    throw new BluegibbsError("options", message);
  }
  return [new Uint8Array(data.buffer, data.byteOffset, data.length), [width, height]];
}

/** Replaces halves of characters, which file names on Windows may hold. */
function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "\ufffd");
}

function points({ count, hasClasses }: Reply, rows: Uint8Array<ArrayBuffer>): Points {
  const [table, classes] = [new Float64Array(rows.buffer), new Uint8Array(count)];
  const columns = table.length / count;
  if (columns === 2) return { count, xy: table, classes };
  const xy = new Float64Array(2 * count);
  for (let index = 0; index < count; index++) {
    xy[2 * index] = table[columns * index];
    xy[2 * index + 1] = table[columns * index + 1];
    if (hasClasses) classes[index] = table[columns * index + 2];
  }
  return { count, xy, classes };
}

function drawing<Wanted extends Format>(
  [reply, [rows, ...written]]: ReturnType<Instance["ask"]>,
  formats: readonly Wanted[],
): Drawing<Wanted> {
  const files = Object.fromEntries(formats.map((format, index) => [format, written[index]]));
  return {
    ...points(reply, rows),
    size: reply.size,
    files: files as Drawing<Wanted>["files"],
    givenUp: reply.givenUp,
    warnings: [...new Set(reply.warnings)],
  };
}
