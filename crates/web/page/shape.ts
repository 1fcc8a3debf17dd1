// The view that scatters over a drawing, a map or a mesh. It is loaded when its tab is first chosen.

import { flags, type Format } from "../js/index.js";
import { type Aim, Camera, clamp, type World } from "./camera.js";
import { command, path } from "./command.js";
import { find, grouped, readOut, valueOf } from "./elements.js";
import { Frame } from "./frame.js";
import type { Answer, Question } from "./shape-worker.js";
import type { View } from "./view.js";

/** A moving slider starts no work until it has rested for this many milliseconds. */
const REST = 150;
const MOST_ZOOM = 20;
const FILL = 0.94;
/** Where the mesh is turned to at first, in radians. */
const POSE = { x: -0.6, y: -0.35 };

const MESH = /\.(obj|stl|ply|off|gltf|glb)$/i;

/** A picture to move, or points in a ball of radius 1 to turn. */
type Scene = ImageBitmap | Float64Array;

/** Dragging moves a picture. For a mesh, the place looked at stands for the two angles. */
class Stage implements World {
  scene?: Scene;

  home(): Aim {
    if (!(this.scene instanceof ImageBitmap)) return { ...POSE, zoom: 1 };
    return { x: this.scene.width / 2, y: this.scene.height / 2, zoom: 1 };
  }

  scale(width: number, height: number): number {
    const size = this.scene instanceof ImageBitmap ? this.scene : { width: 2, height: 2 };
    return FILL * Math.min(width / size.width, height / size.height);
  }

  limit({ x, y, zoom }: Aim): Aim {
    zoom = clamp(zoom, 1, MOST_ZOOM);
    if (!(this.scene instanceof ImageBitmap)) return { x, y: clamp(y, -1.6, 1.6), zoom };
    return { x: clamp(x, 0, this.scene.width), y: clamp(y, 0, this.scene.height), zoom };
  }
}

/** Asks a worker of its own, which the signal ends. */
function ask(question: Question, signal?: AbortSignal): Promise<Answer> {
  const worker = new Worker(new URL("./shape-worker.js", import.meta.url), { type: "module" });
  return new Promise<Answer>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Answer | string>) =>
      typeof data === "string" ? reject(new Error(data)) : resolve(data);
    worker.onerror = () => reject(new Error("the worker did not start"));
    signal?.addEventListener("abort", () => reject(new Error("cancelled")));
    worker.postMessage(question);
  }).finally(() => worker.terminate());
}

/** Moves points in space into the ball of radius 1. */
function centred(xyz: Float64Array): Float64Array {
  const middle = [0, 0, 0];
  xyz.forEach((value, index) => (middle[index % 3] += (3 * value) / xyz.length));
  const moved = xyz.map((value, index) => value - middle[index % 3]);
  let radius = Number.MIN_VALUE;
  for (let at = 0; at < moved.length; at += 3) {
    radius = Math.max(radius, Math.hypot(moved[at], moved[at + 1], moved[at + 2]));
  }
  return moved.map((value) => value / radius);
}

function paint(canvas: HTMLCanvasElement, scene: Scene | undefined, view: View): void {
  const { x, y, scale, width, height } = view;
  const pen = Object.assign(canvas, { width, height }).getContext("2d");
  if (!pen || !scene) return;
  pen.fillStyle = "white";
  pen.fillRect(0, 0, width, height);
  pen.setTransform(scale, 0, 0, scale, width / 2, height / 2);
  if (scene instanceof ImageBitmap) {
    pen.imageSmoothingQuality = "high";
    pen.drawImage(scene, -x, -y);
    return;
  }
  const radius = Math.min(0.02, 0.6 / Math.sqrt(scene.length / 3));
  // Points in the same slice of depth share a shade, and far ones are painted first.
  const slices = Array.from({ length: 12 }, () => new Path2D());
  for (let at = 0; at < scene.length; at += 3) {
    const across = scene[at] * Math.cos(x) - scene[at + 2] * Math.sin(x);
    const front = scene[at] * Math.sin(x) + scene[at + 2] * Math.cos(x);
    const up = scene[at + 1] * Math.cos(y) + front * Math.sin(y);
    const depth = front * Math.cos(y) - scene[at + 1] * Math.sin(y);
    const slice = slices[clamp(Math.floor((depth + 1) * 6), 0, 11)];
    slice.moveTo(across + radius, -up);
    slice.arc(across, -up, radius, 0, 2 * Math.PI);
  }
  slices.forEach((slice, index) => {
    pen.fillStyle = `hsl(215 35% ${100 - 8 * index}%)`;
    pen.fill(slice);
  });
}

export class ShapeView {
  readonly #frame: Frame;
  readonly #stage = new Stage();
  readonly #camera: Camera;
  #file: File;
  #drawn?: File;
  #running?: AbortController;

  constructor(section: HTMLElement, sample: File) {
    const frame = new Frame(section, "The points on the shape", async (format) => {
      const { files } = await ask({ ...this.#question(), formats: [format] });
      return [this.#outputName(format), files[format]];
    });
    [this.#frame, this.#file] = [frame, sample];
    const canvas = find(frame.stage, "canvas", HTMLCanvasElement);
    const look = (view: View): void => paint(canvas, this.#stage.scene, view);
    this.#camera = new Camera(frame.stage, this.#stage, look);
    const chooser = find(frame.form, "[type=file]", HTMLInputElement);
    frame.form.oninput = ({ target }) => {
      if (target !== chooser) void this.#draw(REST);
    };
    chooser.onchange = () => {
      if (chooser.files?.length) this.open(chooser.files[0]);
      chooser.value = "";
    };
    this.open(sample);
  }

  open(file: File): void {
    this.#file = file;
    find(this.#frame.form, "[name=weight]", HTMLInputElement).value = "";
    // A mesh has a cloud to download where the others have a drawing.
    const first = find(document, "#shape .downloads button", HTMLButtonElement);
    first.value = MESH.test(file.name) ? "ply" : "svg";
    first.textContent = first.value.toUpperCase();
    void this.#draw(0);
  }

  #outputName(format: Format): string {
    return `${this.#file.name.replace(/\.[^.]*$/, "")}-points.${format}`;
  }

  #question(): Question {
    const [form, isMesh] = [this.#frame.form, MESH.test(this.#file.name)];
    const points = Number((10 ** Number(valueOf(form, "points"))).toPrecision(2));
    const options = { points, weight: valueOf(form, "weight").trim() || undefined };
    return { file: this.#file, isMesh, options, formats: isMesh ? [] : ["png"] };
  }

  async #draw(delay: number): Promise<void> {
    this.#running?.abort();
    const { signal } = (this.#running = new AbortController());
    const [frame, question] = [this.#frame, this.#question()];
    const { file, isMesh, options } = question;
    const output = path(this.#outputName(isMesh ? "csv" : "svg"));
    frame.showCommand(command(["scatter", path(file.name), ...flags(options), "-o", output]));
    find(frame.form, ".name", HTMLElement).textContent = file.name;
    readOut(frame.form, "points", grouped(options.points));
    frame.complain();
    frame.say("Placing points…", 0);
    await new Promise((resolve) => setTimeout(resolve, delay));
    try {
      signal.throwIfAborted();
      const { count, xyz, files, warnings } = await ask(question, signal);
      const scene = xyz ? centred(xyz) : await createImageBitmap(new Blob([files.png]));
      signal.throwIfAborted();
      this.#stage.scene = scene;
      this.#camera.aimAt(isMesh && file === this.#drawn ? this.#camera.aim : this.#stage.home());
      this.#drawn = file;
      if (warnings.length > 0) frame.complain(warnings.join("; "));
      frame.say(`${grouped(count)} points`);
    } catch (error) {
      if (signal.aborted) return;
      frame.complain(error);
      frame.say("No new points");
    }
  }
}
