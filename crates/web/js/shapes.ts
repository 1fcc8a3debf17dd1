// Points on meshes, in solids and boxes, and from clouds. They have a module of their own, so that
// a page which only draws pictures does not load them.

import { compile, type Source } from "./compile.js";
import { Instance } from "./module.js";
import { flags } from "./options.js";
import { BluegibbsError, type Format, type Points, type Wishes } from "./types.js";

/** Triangles, with three numbers for each vertex and each face; or else a file's bytes and name. */
export type Mesh =
  | { readonly vertices: ArrayLike<number>; readonly faces: ArrayLike<number> }
  | { readonly file: Uint8Array | ArrayBuffer; readonly name: string };

/** A kind of file that holds points in space. */
export type CloudFormat = "ply" | "xyz" | "csv" | "npy" | "json" | "png";

/** One of `points`, `spacing` and `minDistance` says how many points there are. */
export interface ThinOptions {
  points?: number;
  spacing?: number;
  minDistance?: number;
  order?: "rows" | "progressive";
  seed?: number | bigint;
}

/** The options of `bluegibbs scatter`. */
export interface ScatterOptions extends ThinOptions {
  inside?: boolean;
  weight?: string;
  classes?: number;
  shares?: readonly number[];
}

/** The options of `bluegibbs sample` for a box. */
export interface BoxOptions extends ThinOptions {
  size: readonly [number, number, number];
  origin?: readonly [number, number, number];
  boundary?: "vacuum" | "periodic" | `periodic-${"x" | "y" | "z" | "xy"}`;
  classes?: number;
  shares?: readonly number[];
}

/** Points in space. An array that does not apply is empty. */
export interface Scattered<Wanted extends CloudFormat = CloudFormat> {
  count: number;
  /** x, y and z of the first point, then of the second, and so on. */
  xyz: Float64Array<ArrayBuffer>;
  classes: Uint8Array<ArrayBuffer>;
  /** On a surface: each point's triangle, the weights of its three corners, and its unit normal. */
  faces: Uint32Array<ArrayBuffer>;
  barycentric: Float64Array<ArrayBuffer>;
  normals: Float32Array<ArrayBuffer>;
  /** Red, green and blue, if the mesh's file has colours. */
  colors: Uint8Array<ArrayBuffer>;
  /** The bytes that the command writes to a file of each kind. */
  files: Record<Wanted, Uint8Array<ArrayBuffer>>;
  /** What was passed over. */
  warnings: string[];
}

/** The options of `bluegibbs scatter` for a drawing or a map. A length may have a unit. */
export interface FillOptions extends Omit<ScatterOptions, "inside" | "spacing" | "minDistance"> {
  spacing?: number | string;
  minDistance?: number | string;
  inset?: number | string;
  countFrom?: string | readonly string[];
  per?: number;
  properties?: string | readonly string[];
  layer?: string;
  coordinates?: "degrees" | "plane";
  dotRadius?: number | string;
}

/** Points in a drawing or a map, in its own coordinates. */
export interface Filled<Wanted extends string> extends Points {
  /** The number of each point's feature. */
  features: Uint32Array<ArrayBuffer>;
  files: Record<Wanted, Uint8Array<ArrayBuffer>>;
  warnings: string[];
}

/** Computes points in space on the calling thread. */
export interface Shapes {
  /** Spreads points over a mesh, or through it, as `bluegibbs scatter` does. */
  scatter<Wanted extends CloudFormat = never>(
    mesh: Mesh,
    options: ScatterOptions,
    wishes?: Wishes<Wanted>,
  ): Scattered<Wanted>;

  /** Fills the bytes of an SVG, GeoJSON, a zipped Shapefile or a GeoPackage. */
  fill<Wanted extends Format | "geojson" = never>(
    file: Uint8Array | ArrayBuffer,
    options: FillOptions,
    wishes?: Wishes<Wanted>,
  ): Filled<Wanted>;

  /** Fills a box, as `bluegibbs sample --size WxHxD` does. */
  box<Wanted extends CloudFormat = never>(
    options: BoxOptions,
    wishes?: Wishes<Wanted>,
  ): Scattered<Wanted>;

  /** The numbers of the points that `bluegibbs thin` keeps. Each has 3 coordinates, or 2. */
  thin(
    cloud: ArrayLike<number>,
    options: ThinOptions & { dimensions?: 2 | 3 },
    wishes?: Wishes<never>,
  ): Uint32Array<ArrayBuffer>;
}

/** Loads the module for shapes, by default from beside this script. */
export async function loadShapes(
  source: Source = new URL("bluegibbs/../shapes.wasm", import.meta.url),
): Promise<Shapes> {
  const instance = new Instance(await compile(source));
  return {
    scatter(mesh, options, wishes = {}) {
      const { files = [] } = wishes;
      const name = "file" in mesh ? mesh.name : undefined;
      const arrays =
        "file" in mesh ? [new Uint8Array(mesh.file)] : [reals(mesh.vertices), indices(mesh.faces)];
      const request = { scatter: { flags: flags(options), files, name } };
      return scattered(instance.ask(request, arrays, wishes), files);
    },

    fill(file, options, wishes = {}) {
      const { files: formats = [] } = wishes;
      const request = { fill: { flags: flags(options), files: formats } };
      const [{ count, warnings }, arrays] = instance.ask(request, [new Uint8Array(file)], wishes);
      const [xy, classes, features, ...written] = arrays;
      const files = Object.fromEntries(formats.map((format, index) => [format, written[index]]));
      return {
        count,
        xy: new Float64Array(xy.buffer),
        classes,
        features: new Uint32Array(features.buffer),
        files: files as Record<(typeof formats)[number], Uint8Array<ArrayBuffer>>,
        warnings,
      };
    },

    box(options, wishes = {}) {
      const { files = [] } = wishes;
      return scattered(instance.ask({ box: { flags: flags(options), files } }, [], wishes), files);
    },

    thin(cloud, { dimensions = 3, ...options }, wishes = {}) {
      const request = { thin: { flags: flags(options), dimensions } };
      const [, [rows]] = instance.ask(request, [reals(cloud)], wishes);
      return new Uint32Array(rows.buffer);
    },
  };
}

function reals(numbers: ArrayLike<number>): Uint8Array {
  return new Uint8Array(new Float64Array(numbers).buffer);
}

function indices(numbers: ArrayLike<number>): Uint8Array {
  const whole = new Uint32Array(numbers);
  if (whole.some((index, at) => index !== numbers[at])) {
    throw new BluegibbsError("options", "faces are whole numbers from 0 up, three for each");
  }
  return new Uint8Array(whole.buffer);
}

function scattered<Wanted extends CloudFormat>(
  [{ count, warnings }, arrays]: ReturnType<Instance["ask"]>,
  formats: readonly Wanted[],
): Scattered<Wanted> {
  const [xyz, classes, normals, faces, colors, barycentric] = arrays
    .splice(0, 6)
    .map((bytes) => new Float64Array(bytes.buffer));
  const files = Object.fromEntries(formats.map((format, index) => [format, arrays[index]]));
  return {
    count,
    xyz,
    classes: new Uint8Array(classes),
    faces: new Uint32Array(faces),
    barycentric,
    normals: new Float32Array(normals),
    colors: new Uint8Array(colors),
    files: files as Scattered<Wanted>["files"],
    warnings,
  };
}
