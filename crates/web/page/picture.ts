// The view that stipples a picture.

import { Background, flags } from "../js/index.js";
import { type Aim, Camera, clamp, type World } from "./camera.js";
import { command, path } from "./command.js";
import { find, grouped } from "./elements.js";
import { Frame } from "./frame.js";
import { readControls, setUpControls } from "./picture-controls.js";
import { Screen } from "./screen.js";

/** A moving slider starts no work until it has rested for this many milliseconds. */
const REST = 120;

const MOST_ZOOM = 40;

/** The share of the stage that the whole picture takes. */
const FILL = 0.94;

function outputName({ name }: File, extension: string): string {
  return `${name.replace(/\.[^.]*$/, "")}-dots.${extension}`;
}

/** A sheet that can be zoomed into, but not pushed out of sight. */
class Sheet implements World {
  size = [1, 1];

  home(): Aim {
    return { x: this.size[0] / 2, y: this.size[1] / 2, zoom: 1 };
  }

  scale(width: number, height: number): number {
    return FILL * Math.min(width / this.size[0], height / this.size[1]);
  }

  limit(aim: Aim, seen: [number, number]): Aim {
    const zoom = clamp(aim.zoom, 1, MOST_ZOOM);
    const [x, y] = [aim.x, aim.y].map((place, axis) => {
      const inset = Math.min((FILL * seen[axis]) / zoom, this.size[axis]) / 2;
      return clamp(place, inset, this.size[axis] - inset);
    });
    return { x, y, zoom };
  }
}

export class PictureView {
  readonly #frame: Frame;
  readonly #screen: Screen<Uint8Array>;
  readonly #camera: Camera;
  readonly #sheet = new Sheet();
  readonly #background: Background;
  /** The picture to draw. */
  #file: File;
  /** The last one that could be read, with the flags that it was drawn with. */
  #drawn?: { file: File; flags: string; summary: string };
  #running?: AbortController;

  constructor(section: HTMLElement, module: WebAssembly.Module, sample: File) {
    // Downloads have a worker of their own, so that the next change does not cancel them.
    const exporter = new Background(module);
    const frame: Frame = new Frame(section, "The stippled picture", async (format) => {
      const [file, options] = [this.#file, readControls(frame.form)];
      const { files } = await exporter.stipple(file, options, { files: [format] });
      void exporter.close();
      return [outputName(file, format), files[format]];
    });
    [this.#frame, this.#file, this.#background] = [frame, sample, new Background(module)];
    const canvas = find(frame.stage, "canvas", HTMLCanvasElement);
    this.#screen = new Screen(canvas, new URL("./picture-painter.js", import.meta.url), {
      painted: () => this.#rest(),
      failed: (message) => frame.complain(message),
    });
    this.#camera = new Camera(frame.stage, this.#sheet, (view) => this.#screen.look(view));

    const chooser = find(frame.form, "[type=file]", HTMLInputElement);
    frame.form.oninput = ({ target }) => {
      if (target !== chooser) this.#change(REST);
    };
    chooser.onchange = () => {
      if (chooser.files?.length) this.open(chooser.files[0]);
      chooser.value = "";
    };
    setUpControls(frame.form);
    this.#change(0);
  }

  open(file: File): void {
    this.#file = file;
    this.#change(0);
  }

  #change(delay: number): void {
    this.#frame.complain();
    void this.#draw(delay);
  }

  /** Shows the name and the command, and returns the options. */
  #describe(): ReturnType<typeof readControls> {
    const [file, options] = [this.#file, readControls(this.#frame.form)];
    const output = path(outputName(file, "svg"));
    this.#frame.showCommand(command(["stipple", path(file.name), ...flags(options), "-o", output]));
    find(this.#frame.form, ".name", HTMLElement).textContent = file.name;
    return options;
  }

  async #draw(delay: number): Promise<void> {
    this.#running?.abort();
    const { signal } = (this.#running = new AbortController());
    const [frame, file, options] = [this.#frame, this.#file, this.#describe()];
    frame.say("Starting…", 0);
    await new Promise((resolve) => setTimeout(resolve, delay));
    try {
      const onProgress = frame.sayStage.bind(frame);
      const wishes = { files: ["svg"] as const, onProgress, signal };
      const { count, size, files, warnings } = await this.#background.stipple(
        file,
        options,
        wishes,
      );
      const [isNew, summary] = [file !== this.#drawn?.file, `${grouped(count)} dots`];
      this.#running = undefined;
      this.#drawn = { file, flags: flags(options).join(), summary };
      this.#sheet.size = size;
      if (isNew) this.#camera.aimAt(this.#sheet.home());
      if (warnings.length > 0) frame.complain(warnings.join("; "));
      frame.say("Drawing…", 1);
      this.#screen.show(files.svg);
    } catch (error) {
      if (signal.aborted) return;
      this.#running = undefined;
      frame.complain(error);
      this.#fallBack(file);
    }
  }

  /** Returns to the last picture that could be read. */
  #fallBack(failed: File): void {
    this.#file = this.#drawn?.file ?? failed;
    const isCurrent = flags(this.#describe()).join() === this.#drawn?.flags;
    if (this.#file === failed || isCurrent) this.#rest();
    else void this.#draw(0);
  }

  #rest(): void {
    if (!this.#running) this.#frame.say(this.#drawn?.summary ?? "No dots");
  }
}
