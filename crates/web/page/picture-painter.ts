// Paints a part of a stipple.

import { blank, type Context, disc, serve } from "./easel.js";
import { type Layer, readSheet, type Sheet } from "./sheet.js";
import { corner, type View } from "./view.js";

/** A line is stroked in pieces of this many steps, since one long path is slow. */
const PIECE = 64;

/** Canvases get the tone of smaller marks wrong, so those are painted at twice the size. */
const LEAST_PIXELS = 1.5;
const MOST_DOUBLED_PIXELS = 3e6;

function paintDots(context: Context, { numbers }: Layer, view: View): void {
  const [[left, top], { scale, width, height }] = [corner(view), view];
  for (let at = 0; at < numbers.length; at += 3) {
    const x = (numbers[at] - left) * scale;
    const y = (numbers[at + 1] - top) * scale;
    const radius = numbers[at + 2] * scale;
    const isSeen = x > -radius && y > -radius && x < width + radius && y < height + radius;
    if (isSeen) disc(context, x, y, radius);
  }
}

function paintLine(context: Context, { numbers, lineWidth = 0 }: Layer, view: View): void {
  const [[left, top], { scale }] = [corner(view), view];
  context.lineWidth = lineWidth * scale;
  context.lineCap = context.lineJoin = "round";
  for (let start = 0; start < numbers.length; start += 2 * PIECE) {
    context.beginPath();
    for (let at = start; at <= start + 2 * PIECE && at < numbers.length; at += 2) {
      context.lineTo((numbers[at] - left) * scale, (numbers[at + 1] - top) * scale);
    }
    context.stroke();
  }
}

function paint(sheet: Sheet, view: View): OffscreenCanvas {
  const [[left, top], { scale, width, height }] = [corner(view), view];
  const paper = blank(width, height);
  paper.rect(-left * scale, -top * scale, sheet.width * scale, sheet.height * scale);
  paper.clip();
  paper.fillStyle = sheet.background;
  paper.fillRect(0, 0, width, height);
  // An ink blends with the others, but not with itself.
  const ink = blank(width, height);
  for (const layer of sheet.layers) {
    ink.clearRect(0, 0, width, height);
    ink.fillStyle = ink.strokeStyle = layer.colour;
    (layer.lineWidth ? paintLine : paintDots)(ink, layer, view);
    paper.globalCompositeOperation = layer.blend;
    paper.drawImage(ink.canvas, 0, 0);
  }
  return paper.canvas;
}

serve((svg: Uint8Array) => {
  const sheet = readSheet(svg);
  const marks = sheet.layers.map(
    ({ lineWidth, numbers }) => lineWidth ?? numbers.at(2) ?? Infinity,
  );
  return (view) => {
    const { scale, width, height } = view;
    const isFine = Math.min(...marks) * scale < LEAST_PIXELS;
    const times = isFine && width * height < MOST_DOUBLED_PIXELS ? 2 : 1;
    const large = { ...view, scale: times * scale, width: times * width, height: times * height };
    const result = blank(width, height);
    result.drawImage(paint(sheet, large), 0, 0, width, height);
    return { bitmap: result.canvas.transferToImageBitmap(), done: 1 };
  };
});
