// From the picture's controls to options.

import type { StippleOptions } from "../js/index.js";
import { find, grouped, readOut, valueOf } from "./elements.js";

/** The stops of the slider, in thousands. */
const COUNTS = [1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100, 150, 200, 300];
const FIRST_COUNT = 30;

/** Each stop of the tone multiplies gamma by this. */
const TONE_STEP = 1.15;

const INKS: Record<string, StippleOptions> = {
  black: {},
  light: { invert: true },
  duo: { inks: ["navy", "#d4a017"] },
  cmyk: { inks: "cmyk" },
};

export function setUpControls(form: HTMLFormElement): void {
  const dots = find(form, "#dots", HTMLInputElement);
  dots.max = String(COUNTS.length - 1);
  dots.value = String(COUNTS.indexOf(FIRST_COUNT));
}

/** Reads the controls and updates their read-outs. What equals the command's default is left out. */
export function readControls(form: HTMLFormElement): StippleOptions {
  const [dots, size, tone] = ["dots", "size", "tone"].map((name) => Number(valueOf(form, name)));
  const [points, inks] = [1000 * COUNTS[dots], INKS[valueOf(form, "inks")]];
  // A higher gamma takes ink away, which darkens a picture that is drawn with light.
  const wished = TONE_STEP ** (inks.invert ? -tone : tone);
  // A line's ink goes with the square root of the number of its dots.
  const line = valueOf(form, "stroke") === "line";
  const gamma = Number((line ? 2 * wished : wished).toFixed(2));
  readOut(form, "dots", grouped(points));
  readOut(form, "size", `${Math.round(100 * size)}%`);
  readOut(
    form,
    "tone",
    tone ? `${tone < 0 ? "darker" : "lighter"} by ${Math.abs(tone)}` : "as it is",
  );
  return {
    points,
    dotScale: size === 1 ? undefined : size,
    gamma: gamma === 1 ? undefined : gamma,
    ...inks,
    line,
  };
}
