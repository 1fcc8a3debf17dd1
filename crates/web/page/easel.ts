// What the painters share. They run in workers, so that no amount of dots holds up the page.

import type { Commission, Painting, View } from "./view.js";

export type Context = OffscreenCanvasRenderingContext2D;

export function blank(width: number, height: number): Context {
  const context = new OffscreenCanvas(width, height).getContext("2d");
  if (!context) throw new Error("this browser cannot draw in a worker");
  return context;
}

export function disc(context: Context, x: number, y: number, radius: number): void {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
}

type Painter = (view: View) => Painting;

/** Answers each commission with a painting, or with the message of an error. */
export function serve(prepare: (scene: never) => Painter | Promise<Painter>): void {
  let painter: Painter | Promise<Painter>;
  onmessage = async ({ data }: MessageEvent<Commission<never>>) => {
    try {
      if ("scene" in data) painter = prepare(data.scene as never);
      const painting = (await painter)(data.view);
      postMessage(painting, { transfer: [painting.bitmap] });
    } catch (error) {
      postMessage(error instanceof Error ? error.message : String(error));
    }
  };
}
