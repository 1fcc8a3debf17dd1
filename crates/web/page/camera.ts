// Pans and zooms a stage by pointer, wheel, two fingers, keys and buttons.

import { find } from "./elements.js";
import type { View } from "./view.js";

/** A place in the middle of the stage, and a zoom that is 1 at home. */
export interface Aim {
  x: number;
  y: number;
  zoom: number;
}

export interface World {
  home(): Aim;
  /** CSS pixels for each unit at a zoom of 1, on a stage of this size. */
  scale(width: number, height: number): number;
  /** The nearest aim that is allowed. `seen` is the stage's size in units at a zoom of 1. */
  limit(aim: Aim, seen: [number, number]): Aim;
}

/** What one key does: CSS pixels, and a factor. */
const STEP = 60;
const ZOOM = 1.5;

/** Finer screens cost more to paint than they show. */
const MOST_PIXEL_RATIO = 2;

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

export class Camera {
  readonly #canvas: HTMLCanvasElement;
  readonly #world: World;
  readonly #look: (view: View) => void;
  /** Where each pointer that is down was last, from the middle of the stage. */
  readonly #pointers = new Map<number, [number, number]>();
  #aim: Aim;

  /** `look` is told each new view. */
  constructor(stage: HTMLElement, world: World, look: (view: View) => void) {
    const canvas = find(stage, "canvas", HTMLCanvasElement);
    [this.#canvas, this.#world, this.#look, this.#aim] = [canvas, world, look, world.home()];
    new ResizeObserver(() => this.aimAt(this.#aim)).observe(canvas);
    canvas.onpointerdown = (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, this.#place(event));
    };
    canvas.onpointermove = (event) => this.#drag(event);
    canvas.onlostpointercapture = (event) => this.#pointers.delete(event.pointerId);
    canvas.ondblclick = (event) => this.#move([0, 0], ZOOM * ZOOM, this.#place(event));
    canvas.onwheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.#move([0, 0], ZOOM ** (-pixels / (event.ctrlKey ? 40 : 200)), this.#place(event));
    };
    canvas.onkeydown = (event) => {
      const isPlain = !event.ctrlKey && !event.metaKey && !event.altKey;
      if (isPlain && this.#press(event.key)) event.preventDefault();
    };
    for (const button of stage.querySelectorAll<HTMLElement>("[data-key]")) {
      button.onclick = () => this.#press(button.dataset.key);
    }
  }

  get aim(): Aim {
    return this.#aim;
  }

  aimAt(aim: Aim): void {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    this.#aim = aim;
    if (width === 0 || height === 0) return;
    const [scale, ratio] = [this.#scale(), Math.min(devicePixelRatio, MOST_PIXEL_RATIO)];
    const { x, y, zoom } = (this.#aim = this.#world.limit(aim, [width / scale, height / scale]));
    const size = { width: Math.ceil(width * ratio), height: Math.ceil(height * ratio) };
    this.#look({ x, y, scale: scale * zoom * ratio, ...size });
  }

  #scale(): number {
    return this.#world.scale(this.#canvas.clientWidth, this.#canvas.clientHeight);
  }

  #place({ clientX, clientY }: MouseEvent): [number, number] {
    const { left, top, width, height } = this.#canvas.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  /** Shifts the world by some pixels, and zooms about a place on the stage. */
  #move([across, down]: number[], factor = 1, [aboutX, aboutY] = [0, 0]): void {
    const [{ x, y, zoom }, scale] = [this.#aim, this.#scale()];
    const seen = [this.#canvas.clientWidth / scale, this.#canvas.clientHeight / scale] as const;
    const next = this.#world.limit({ x, y, zoom: zoom * factor }, [...seen]).zoom;
    this.aimAt({
      x: x + ((aboutX - across) / zoom - aboutX / next) / scale,
      y: y + ((aboutY - down) / zoom - aboutY / next) / scale,
      zoom: next,
    });
  }

  #drag(event: PointerEvent): void {
    const [from, to] = [this.#pointers.get(event.pointerId), this.#place(event)];
    if (!from) return;
    this.#pointers.set(event.pointerId, to);
    const shift = [to[0] - from[0], to[1] - from[1]];
    const other = [...this.#pointers.values()].find((place) => place !== to);
    if (other) {
      const gap = ([x, y]: number[]): number => Math.hypot(x - other[0], y - other[1]) || 1;
      const middle: [number, number] = [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2];
      this.#move([shift[0] / 2, shift[1] / 2], gap(to) / gap(from), middle);
    } else {
      this.#move(shift);
    }
  }

  /** Whether the key means anything. */
  #press(key?: string): boolean {
    if (key === "ArrowLeft") this.#move([STEP, 0]);
    else if (key === "ArrowRight") this.#move([-STEP, 0]);
    else if (key === "ArrowUp") this.#move([0, STEP]);
    else if (key === "ArrowDown") this.#move([0, -STEP]);
    else if (key === "+" || key === "=") this.#move([0, 0], ZOOM);
    else if (key === "-") this.#move([0, 0], 1 / ZOOM);
    else if (key === "0") this.aimAt(this.#world.home());
    else return false;
    return true;
  }
}
