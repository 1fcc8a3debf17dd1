// A canvas that shows a painter's latest work, moved to the present view until the next comes.

import { type Commission, corner, type Painting, type View } from "./view.js";

export interface Listener {
  /** The share of the present view that is painted. */
  painted(done: number): void;
  failed(message: string): void;
}

export class Screen<Scene> {
  readonly #canvas: HTMLCanvasElement;
  readonly #script: URL;
  readonly #listener: Listener;
  #painter?: Worker;
  #view?: View;
  /** A scene that the painter has not seen. */
  #scene?: Scene;
  /** The view that the painter is busy with. */
  #asked?: View;
  #shown?: { bitmap: ImageBitmap; view: View };

  /** `script` is the painter's. */
  constructor(canvas: HTMLCanvasElement, script: URL, listener: Listener) {
    this.#canvas = canvas;
    this.#script = script;
    this.#listener = listener;
  }

  /** Cancels what is being painted of the scene before. */
  show(scene: Scene): void {
    if (this.#asked) this.#painter?.terminate();
    if (this.#asked || !this.#painter) {
      const painter = new Worker(this.#script, { type: "module" });
      const hear = (answer: Painting | string): void => {
        if (painter === this.#painter) this.#receive(answer);
      };
      painter.onmessage = ({ data }: MessageEvent<Painting | string>) => hear(data);
      painter.onerror = () => hear("this browser cannot start the painter");
      this.#painter = painter;
    }
    [this.#scene, this.#asked] = [scene, undefined];
    this.#ask();
  }

  look(view: View): void {
    this.#view = view;
    this.#draw();
    this.#ask();
  }

  #ask(): void {
    if (this.#asked || !this.#view || !this.#painter) return;
    const [scene, view] = [this.#scene, this.#view];
    this.#painter.postMessage((scene ? { scene, view } : { view }) satisfies Commission<Scene>);
    [this.#scene, this.#asked] = [undefined, this.#view];
  }

  #receive(answer: Painting | string): void {
    const view = this.#asked;
    this.#asked = undefined;
    if (typeof answer === "string") {
      this.#listener.failed(answer);
    } else if (view) {
      this.#shown?.bitmap.close();
      this.#shown = { bitmap: answer.bitmap, view };
      this.#draw();
      const done = view === this.#view ? answer.done : 0;
      if (done < 1) this.#ask();
      this.#listener.painted(done);
    }
  }

  #draw(): void {
    const [canvas, view] = [this.#canvas, this.#view];
    const context = canvas.getContext("2d");
    if (!view || !context) return;
    if (canvas.width !== view.width || canvas.height !== view.height) {
      [canvas.width, canvas.height] = [view.width, view.height];
    }
    context.clearRect(0, 0, view.width, view.height);
    if (!this.#shown) return;
    const { bitmap, view: old } = this.#shown;
    const [[left, top], [oldLeft, oldTop]] = [corner(view), corner(old)];
    const zoom = view.scale / old.scale;
    const [x, y] = [(oldLeft - left) * view.scale, (oldTop - top) * view.scale];
    context.drawImage(bitmap, x, y, old.width * zoom, old.height * zoom);
  }
}
