// Reads back the SVG of a stipple, so that the page shows the very drawing that it offers.

export interface Layer {
  colour: string;
  blend: GlobalCompositeOperation;
  /** Set if the points are joined. */
  lineWidth?: number;
  /** x and y of each point of a line, or x, y and radius of each dot. */
  numbers: Float32Array;
}

export interface Sheet {
  width: number;
  height: number;
  background: string;
  layers: Layer[];
}

const DOT = /<circle cx="(\S+)" cy="(\S+)" r="([^"]+)"/g;
const VERTEX = /[ML]([-\d.]+) ([-\d.]+)/g;

function attribute(tag: string, name: string): string | undefined {
  return new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1];
}

function layer(text: string): Layer {
  const [tag, numbers] = [text.slice(0, text.indexOf(">")), [] as number[]];
  const width = attribute(tag, "stroke-width");
  for (const [, ...values] of text.matchAll(width ? VERTEX : DOT)) {
    numbers.push(...values.map(Number));
  }
  return {
    colour: attribute(tag, width ? "stroke" : "fill") ?? "black",
    blend: (/mix-blend-mode:(\w+)/.exec(tag)?.[1] ?? "source-over") as GlobalCompositeOperation,
    lineWidth: width ? Number(width) : undefined,
    numbers: Float32Array.from(numbers),
  };
}

/** It knows what the page's own options give: no page, no pen, and fewer than 900,000 dots. */
export function readSheet(svg: Uint8Array): Sheet {
  const [head, ...layers] = new TextDecoder().decode(svg).split("<g ");
  const [, , width, height] = (attribute(head, "viewBox") ?? "").split(" ").map(Number);
  const background = attribute(head, "fill") ?? "white";
  return { width, height, background, layers: layers.map(layer) };
}
