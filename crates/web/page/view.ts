// What the page and its painters tell each other.

/** A rectangle of the world on a canvas. */
export interface View {
  /** The place in the middle of the canvas. */
  x: number;
  y: number;
  /** Pixels of the canvas for each unit of the world. */
  scale: number;
  width: number;
  height: number;
}

/** Asks for a view. It brings a scene if the painter has not seen that yet. */
export interface Commission<Scene> {
  scene?: Scene;
  view: View;
}

export interface Painting {
  bitmap: ImageBitmap;
  /** Below 1, asking again shows more. */
  done: number;
}

/** The place in the top left corner. */
export function corner({ x, y, scale, width, height }: View): [number, number] {
  return [x - width / 2 / scale, y - height / 2 / scale];
}
