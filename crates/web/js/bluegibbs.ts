// Points on the calling thread.

import { compile, type Source } from "./compile.js";
import { Instance, type Reply } from "./module.js";
import { type DitherOptions, flags, type MaskOptions, type PlaneOptions } from "./options.js";
import type { SampleOptions, StippleOptions } from "./options.js";
import { BluegibbsError, type Dithered, type DitherFormat } from "./types.js";
import type { Drawing, Format, Mask, MaskFormat, Picture, Points, Wishes } from "./types.js";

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

  /** Draws a picture in a few greys or colours, as `bluegibbs dither` does. */
  dither<Wanted extends DitherFormat = never>(
    picture: Picture,
    options?: DitherOptions,
    wishes?: Wishes<Wanted>,
  ): Dithered<Wanted>;

  /** Makes a tiling threshold mask, as `bluegibbs mask` does. */
  mask<Wanted extends MaskFormat = never>(
    options: MaskOptions,
    wishes?: Wishes<Wanted>,
  ): Mask<Wanted>;
}

/** Loads the WebAssembly module, by default from beside this script. */
export async function load(source?: Source): Promise<Bluegibbs> {
  const instance = new Instance(await compile(source));
  return {
    stipple(picture, options = {}, wishes = {}) {
      const [{ files = [] }, image] = [wishes, unwrap(picture, wishes.name)];
      const request = { stipple: { flags: flags(options), files, picture: image.about } };
      return drawing(instance.ask(request, [image.bytes], wishes), files);
    },

    dither(picture, { mask, ...options } = {}, wishes = {}) {
      const [{ files = [] }, image] = [wishes, unwrap(picture, wishes.name)];
      const thresholds = mask ? unwrap(mask, "the mask") : undefined;
      const dither = {
        flags: flags(options),
        files,
        picture: image.about,
        mask: thresholds?.about,
      };
      const images = thresholds ? [image.bytes, thresholds.bytes] : [image.bytes];
      const [{ size, palette, warnings }, [indices, ...written]] = instance.ask(
        { dither },
        images,
        wishes,
      );
      return { size, palette, indices, files: byFormat(files, written), warnings };
    },

    mask(options, wishes = {}) {
      const { files = [] } = wishes;
      const request = { mask: { flags: flags(options), files } };
      const [{ size }, [ranks, ...written]] = instance.ask(request, [], wishes);
      return { size, ranks: new Uint32Array(ranks.buffer), files: byFormat(files, written) };
    },

    sample(options, wishes = {}) {
      const { files = [] } = wishes;
      const request = { sample: { flags: flags(options), files } };
      return drawing(instance.ask(request, [], wishes), files);
    },

    plane(options) {
      const words = flags(options);
      const query = (area?: number[]): Points => {
        if (area?.every(Number.isFinite) === false) {
          throw new BluegibbsError("options", `an area is four finite numbers, not ${area.join()}`);
        }
        const [reply, [rows]] = instance.ask({ plane: { flags: words, area } }, [], {});
        return points(reply, rows);
      };
      query();
      return { pointsIn: (x, y, width, height) => query([x, y, width, height]) };
    },
  };
}

/** A picture's bytes, and what a request says of them: a name, and a size if they are pixels. */
function unwrap(picture: Picture, name = "the image"): { bytes: Uint8Array; about: object } {
  const about = { name: wellFormed(name) };
  if (picture instanceof ArrayBuffer) return { bytes: new Uint8Array(picture), about };
  if (picture instanceof Uint8Array) return { bytes: picture, about };
  const { width = NaN, height = NaN, data } = Object(picture) as Partial<typeof picture>;
  const isBytes = data instanceof Uint8Array || data instanceof Uint8ClampedArray;
  if (!isBytes || width >>> 0 !== width || height >>> 0 !== height) {
    const message = "a picture is the bytes of a file, or { width, height, data } with RGBA bytes";
    throw new BluegibbsError("options", message);
  }
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.length);
  return { bytes, about: { ...about, pixels: [width, height] } };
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

function byFormat<Wanted extends string, File>(
  formats: readonly Wanted[],
  files: File[],
): Record<Wanted, File> {
  const pairs = formats.map((format, index) => [format, files[index]]);
  return Object.fromEntries(pairs) as Record<Wanted, File>;
}

function drawing<Wanted extends Format>(
  [reply, [rows, ...written]]: ReturnType<Instance["ask"]>,
  formats: readonly Wanted[],
): Drawing<Wanted> {
  return {
    ...points(reply, rows),
    size: reply.size,
    files: byFormat(formats, written),
    givenUp: reply.givenUp,
    warnings: [...new Set(reply.warnings)],
  };
}
