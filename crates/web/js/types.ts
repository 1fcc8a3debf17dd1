// What goes into a run besides its options, and what comes out.

/** sRGB pixels with four bytes each, not premultiplied. An `ImageData` is such. */
export interface Pixels {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array | Uint8ClampedArray;
}

/** The bytes of a PNG, JPEG, TIFF, WebP, BMP, GIF, PNM or .npy file, or else pixels. */
export type Picture = Uint8Array | ArrayBuffer | Pixels;

/** A kind of file that can be written. */
export type Format = "svg" | "png" | "pdf" | "dxf" | "pbm" | "csv" | "json" | "npy";

/** A kind of file that holds a dithered picture. */
export type DitherFormat = "png" | "bmp" | "pbm";

/** A kind of file that holds a mask. */
export type MaskFormat = "png" | "npy";

/** What a run is busy with. */
export type Stage = "reading" | "calibrating" | "sampling" | "ranking";

/** What a run should write and tell. */
export interface Wishes<Wanted extends string = Format> {
  /** The files to write besides the points. */
  files?: readonly Wanted[];
  /** Stands for the picture in messages. */
  name?: string;
  /** Is told the stage and the share of it that is done. What it throws ends the run. */
  onProgress?: (stage: Stage, done: number) => void;
  /** Cancels the run, which then throws the signal's reason. */
  signal?: AbortSignal;
}

/** Points, with y pointing down. */
export interface Points {
  count: number;
  /** x and y of the first point, then of the second, and so on. */
  xy: Float64Array<ArrayBuffer>;
  /** The class or ink of each point, from 0. */
  classes: Uint8Array<ArrayBuffer>;
}

/** The outcome of a stipple or a sample. */
export interface Drawing<Wanted extends Format = Format> extends Points {
  /** The width and height of the upright picture in pixels, or of the rectangle. */
  size: [number, number];
  /** The bytes that the command writes to a file of each kind. */
  files: Record<Wanted, Uint8Array<ArrayBuffer>>;
  /** The dots of a stipple that did not fit its `minDistance`. */
  givenUp: number;
  /** What the command would warn of. */
  warnings: string[];
}

/** The outcome of a dither. */
export interface Dithered<Wanted extends DitherFormat = DitherFormat> {
  /** The width and height in pixels. */
  size: [number, number];
  /** The colours, each as `"#rrggbb"`. */
  palette: string[];
  /** Each pixel's index in the palette, row by row. A transparent one has the next after the last. */
  indices: Uint8Array<ArrayBuffer>;
  /** The bytes that the command writes to a file of each kind. */
  files: Record<Wanted, Uint8Array<ArrayBuffer>>;
  /** What the command would warn of. */
  warnings: string[];
}

/** A threshold mask. */
export interface Mask<Wanted extends MaskFormat = MaskFormat> {
  /** The width and height in pixels. */
  size: [number, number];
  /** By row, then column, then channel. A channel holds each number below width × height once. */
  ranks: Uint32Array<ArrayBuffer>;
  /** The bytes that the command writes to a file of each kind. */
  files: Record<Wanted, Uint8Array<ArrayBuffer>>;
}

/** Why there is no result. The message is the command's, with options in camel case. */
export class BluegibbsError extends Error {
  override name = "BluegibbsError";

  constructor(
    /** Whether the options are wrong, a file cannot be read or written, or the work failed. */
    readonly kind: "options" | "file" | "failed",
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
