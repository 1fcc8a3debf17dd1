// Computes and paints a part of the endless plane, one more square at a time.

import { load, type PlaneOptions, type Points } from "../js/index.js";
import { blank, disc, serve } from "./easel.js";
import { corner, type View } from "./view.js";

export interface PlaneScene {
  module: WebAssembly.Module;
  options: PlaneOptions;
  colours: readonly string[];
  radius: number;
  /** The side of the squares that are computed at once. */
  side: number;
}

/** The squares that are remembered. */
const MOST_SQUARES = 200;

/** The corners of the squares in sight, from the middle outwards. */
function squaresIn(view: View, side: number): [number, number][] {
  const [[left, top], squares] = [corner(view), [] as [number, number][]];
  for (let y = Math.floor(top / side) * side; y < 2 * view.y - top; y += side) {
    for (let x = Math.floor(left / side) * side; x < 2 * view.x - left; x += side) {
      squares.push([x, y]);
    }
  }
  const distance = ([x, y]: number[]): number =>
    Math.hypot(x + side / 2 - view.x, y + side / 2 - view.y);
  return squares.sort((a, b) => distance(a) - distance(b));
}

serve(async ({ module, options, colours, radius, side }: PlaneScene) => {
  const plane = (await load(module)).plane(options);
  // By corner, with the one that was seen last at the end.
  const known = new Map<string, Points>();
  return (view) => {
    const [squares, context] = [squaresIn(view, side), blank(view.width, view.height)];
    const missing = squares.filter((square) => !known.has(square.join()));
    if (missing.length > 0) known.set(missing[0].join(), plane.pointsIn(...missing[0], side, side));

    const [[left, top], { scale }] = [corner(view), view];
    context.fillStyle = "white";
    context.fillRect(0, 0, view.width, view.height);
    for (const key of squares.map((square) => square.join())) {
      const points = known.get(key);
      if (!points) continue;
      known.delete(key);
      known.set(key, points);
      colours.forEach((colour, kind) => {
        context.fillStyle = colour;
        for (let index = 0; index < points.count; index++) {
          if (points.classes[index] !== kind) continue;
          const x = (points.xy[2 * index] - left) * scale;
          const y = (points.xy[2 * index + 1] - top) * scale;
          const beyond = Math.max(-x, -y, x - view.width, y - view.height);
          if (beyond < radius * scale) disc(context, x, y, radius * scale);
        }
      });
    }
    for (const key of [...known.keys()].slice(0, -MOST_SQUARES)) known.delete(key);
    const done = 1 - Math.max(missing.length - 1, 0) / squares.length;
    return { bitmap: context.canvas.transferToImageBitmap(), done };
  };
});
