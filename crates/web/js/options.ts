// The options, which are the command's flags in camel case.

import type { Picture } from "./types.js";

/** A number, or a length on the page such as `"0.5mm"`. */
export type Length = number | string;

/** What every pattern takes. `bluegibbs sample --help` has the defaults. */
export interface PatternOptions {
  /** Picks one of the many possible patterns. The default is 0. */
  seed?: number | bigint;
  /** `gibbs` is the pure ensemble on the lattice; the others relax it. The default is `good`. */
  quality?: "gibbs" | "good" | "best";
  /** No two points are closer than this. */
  minDistance?: Length;
  /** Uses the presets of an earlier release. */
  revision?: number;
  /** The kernel's scale σ, in lattice sites. */
  sigma?: number;
  /** The largest σ, in the lightest parts of an image. */
  sigmaMax?: number;
  /** The kernel's exponent p. */
  hardness?: number;
  /** The repulsion β. */
  beta?: number;
  /** The activity α, or one for each class. It is calibrated unless given. */
  alpha?: number | readonly number[];
  /** The number of layers. */
  depth?: number;
  emptyStart?: boolean;
  /** The cap on Jacobi iterations in a layer. */
  iterations?: number | "exact";
  /** Cuts the kernel off at this radius in sites. */
  radius?: number;
  /** Cuts the kernel off at this weight. */
  epsilon?: number;
  /** The share γ of the repulsion that points of different classes feel. */
  coupling?: number;
  /** Points per lattice site where they are densest. */
  latticeDensity?: number;
  /** Changes the relaxation, as in `"steps=32,width=0.9"`. */
  relax?: string;
  /** The side of a tile in lattice sites. It changes no point. */
  tile?: number;
  /** Sizes the tiles to fit this, such as `"200M"`. It changes no point. */
  memory?: string;
  /** `auto` proves every seam; a number of sites is used as given. */
  halo?: "auto" | "certified" | number;
  /** `reference` is the slow, plain definition. It changes no point. */
  backend?: "cpu" | "reference";
}

/** What a pattern in a rectangle takes, and how it is drawn. */
export interface DrawingOptions extends PatternOptions {
  /** The number of points. */
  points?: number;
  /** Whether `points` is met exactly, which is the default, or on average. */
  count?: "exact" | "expected";
  /** What lies beyond the edges. Periodic output tiles seamlessly. */
  boundary?: "plane" | "periodic" | "periodic-x" | "periodic-y" | "vacuum" | "bath";
  /** No point lies within this distance of an edge, unless that wraps. */
  inset?: Length;
  /** `path` is for short pen travel. In `progressive` order every prefix is blue noise. */
  order?: "rows" | "tiles" | "path" | "progressive";
  /** Joins the dots of each class by one line that never crosses itself. */
  line?: boolean;
  /** The radius of a dot. Without `points`, it sets the count of a stipple. */
  dotRadius?: Length;
  /** Multiplies the size of every dot. */
  dotScale?: number;
  /** Lets dots grow with darkness, from 0 to 1. */
  growth?: number;
  /** With `growth`, no dot is smaller than this radius. */
  minRadius?: Length;
  /** The colour of the dots, or of each class. */
  color?: string | readonly string[];
  /** The colour behind the dots. */
  background?: string;
  /** Leaves the background out. */
  transparent?: boolean;
  /** Output pixels for each pixel of the image or unit of the rectangle. */
  scale?: number;
  /** Pixels per inch. */
  dpi?: number;
  /** Fits the picture on a page, such as `"a4"` or `"8x10in"`. */
  page?: string;
  /** The least space around the picture, such as `"10mm"`. */
  margin?: string;
  /** Draws each dot as one touch of this pen, such as `"0.5mm"`. */
  pen?: string;
  /** `mm` gives points in millimetres on the page. */
  units?: "source" | "mm";
  /** Whether inks fall independently and print over each other, or are kept apart. */
  overprint?: boolean;
  /** Lets each ink hide the ones before it. */
  opaqueInks?: boolean;
  /** Draws the first points on squares of 2^N sites. */
  coarseness?: number;
}

/** How a picture's colours become tones. */
export interface ToneOptions {
  /** The sample values of black and white, for measurements. */
  range?: readonly [number, number];
  /** Raises the tone to this power. Above 1 it lightens the mid-tones. */
  gamma?: number;
  /** The brightness, from 0 to 1, at and below which the image counts as black. */
  black?: number;
  /** The brightness, from 0 to 1, at and above which it counts as white. */
  white?: number;
  /** Measures tone in linear light. */
  linear?: boolean;
}

/** The flags of `bluegibbs stipple`. */
export interface StippleOptions extends DrawingOptions, ToneOptions {
  /** How strongly dots gather on lines and edges, from 0 to 1. */
  detail?: number;
  /** Follows brightness, and draws light dots on black. */
  invert?: boolean;
  /** Stipples in colour: `"cmyk"`, or a list such as `["navy", "#d4a017"]`. */
  inks?: string | readonly string[];
  /** Takes σ and α from the image averaged over this many dots. */
  smoothing?: number;
  /** The paper's set-up. */
  paper?: boolean;
}

/** The endless pattern. It needs a `spacing` or a `minDistance`. */
export interface PlaneOptions extends PatternOptions {
  /** One point for each square of this side. */
  spacing?: number;
  /** Splits the points into this many equal classes, each of them blue noise. */
  classes?: number;
  /** Splits them in these proportions instead. */
  shares?: readonly number[];
  /** The same as `coupling`. */
  gamma?: number;
}

/** The flags of `bluegibbs sample`. It needs `points`, `spacing`, `density` or `minDistance`. */
export interface SampleOptions extends DrawingOptions, PlaneOptions {
  /** The rectangle's width and height. */
  size: readonly [number, number];
  /** Its top left corner. */
  origin?: readonly [number, number];
  /** Points per square unit, where a unit is a lattice site. */
  density?: number;
}

/** The flags of `bluegibbs dither`. The default is black and white. */
export interface DitherOptions extends ToneOptions {
  /** This many evenly spaced greys, from 2 to 256. */
  levels?: number;
  /** From 2 to 16 colours instead, such as `["black", "white", "#c03020"]`. */
  palette?: string | readonly string[];
  /** Resamples the picture to this width and height first. */
  size?: readonly [number, number];
  /** The thresholds, such as a file of `mask`. The default is built in. */
  mask?: Picture;
  /** Moves the mask, for another pattern. */
  seed?: number | bigint;
  /** Gives the negative. */
  invert?: boolean;
}

/** The flags of `bluegibbs mask`. */
export interface MaskOptions {
  /** The width and height in pixels, up to 8192 each. */
  size: readonly [number, number];
  /** The number of independent masks, from 1 to 4. */
  channels?: number;
  /** The bits of a PNG's samples. */
  bits?: 8 | 16;
  /** Picks one of the many possible masks. */
  seed?: number | bigint;
}

type Value = undefined | null | boolean | number | bigint | string | readonly (number | string)[];

/** Options that take `true` or `false`, where others are given or left out. */
const TRUTHS = new Set(["emptyStart", "overprint"]);

/** The command's flags for `options`, such as `["--points=900", "--invert"]`. */
export function flags(options: object): string[] {
  return (Object.entries(options) as [string, Value][]).flatMap(([key, value]) => {
    const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    if (value === undefined || value === null) return [];
    if (typeof value === "boolean" && !TRUTHS.has(key)) return value ? [flag] : [];
    const text = Array.isArray(value) ? value.join(key === "size" ? "x" : ",") : String(value);
    return [`${flag}=${text}`];
  });
}
