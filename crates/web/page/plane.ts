// The view of the endless plane.

import { Background, flags, type PlaneOptions, type SampleOptions } from "../js/index.js";
import { Camera, clamp, type World } from "./camera.js";
import { command } from "./command.js";
import { find, grouped, readOut, valueOf } from "./elements.js";
import { Frame } from "./frame.js";
import type { PlaneScene } from "./plane-painter.js";
import { Screen } from "./screen.js";
import { corner, type View } from "./view.js";

/** In units, which are 1.4 CSS pixels at first. */
const SPACING = 10;
const RADIUS = 2.2;
const LEAP = 1e9;
const FARTHEST = 1e12;

/** Zooming out stops at about this many points. */
const MOST_SEEN = 60_000;

const COLOURS = ["#1d3f8f", "#e8590c", "#2f9e44", "#c2258c", "#f2b705"];

const PLANE: World = {
  home: () => ({ x: 0, y: 0, zoom: 1 }),
  scale: () => 1.4,
  limit: ({ x, y, zoom }, [width, height]) => ({
    x: clamp(x, -FARTHEST, FARTHEST),
    y: clamp(y, -FARTHEST, FARTHEST),
    zoom: clamp(zoom, Math.sqrt((width * height) / MOST_SEEN) / SPACING, 8),
  }),
};

function readControls(form: HTMLFormElement): PlaneOptions & { classes?: number } {
  const [classes, seed] = ["classes", "seed"].map((name) => Number(valueOf(form, name)));
  readOut(form, "classes", String(classes));
  readOut(form, "seed", String(seed));
  return {
    ...(valueOf(form, "pattern") === "packed" ? { minDistance: 9 } : { spacing: SPACING }),
    classes: classes > 1 ? classes : undefined,
    seed: seed || undefined,
  };
}

/** The sample that covers a view with whole units. */
function windowOn(view: View, options: PlaneOptions): SampleOptions {
  const [left, top] = corner(view).map(Math.floor);
  return {
    size: [Math.ceil(view.width / view.scale) + 1, Math.ceil(view.height / view.scale) + 1],
    origin: [left, top],
    ...options,
    dotRadius: RADIUS,
    color: COLOURS.slice(0, options.classes ?? 1),
  };
}

export function setUpPlane(section: HTMLElement, module: WebAssembly.Module): void {
  const exporter = new Background(module);
  let view: View = { x: 0, y: 0, scale: 1, width: 1, height: 1 };
  const seen = (): SampleOptions => windowOn(view, readControls(frame.form));
  const frame: Frame = new Frame(section, "The endless plane", async (format) => {
    const { files } = await exporter.sample(seen(), { files: [format] });
    void exporter.close();
    return [`plane.${format}`, files[format]];
  });
  const describe = (): void => {
    frame.showCommand(command(["sample", ...flags(seen()), "-o", "plane.svg"]));
  };
  const place = (): string =>
    [view.x, view.y].map((at) => grouped(Math.round(at) || 0)).join(" · ");

  const canvas = find(frame.stage, "canvas", HTMLCanvasElement);
  const screen = new Screen<PlaneScene>(canvas, new URL("./plane-painter.js", import.meta.url), {
    painted: (done) => {
      if (done < 1) frame.sayStage("sampling", done);
      else frame.say(`At ${place()}`);
    },
    failed: (message) => {
      frame.say("No points");
      frame.complain(message);
    },
  });
  const camera = new Camera(frame.stage, PLANE, (next) => {
    view = next;
    describe();
    screen.look(view);
  });

  let waiting: ReturnType<typeof setTimeout> | undefined;
  const change = (): void => {
    const options = readControls(frame.form);
    const scene = { module, options, colours: COLOURS, radius: RADIUS, side: 80 * SPACING };
    describe();
    frame.complain();
    frame.sayStage("sampling", 0);
    clearTimeout(waiting);
    waiting = setTimeout(() => screen.show(scene), 120);
  };
  frame.form.oninput = change;
  find(frame.form, "[name=leap]", HTMLButtonElement).onclick = () => {
    frame.sayStage("sampling", 0);
    camera.aimAt({ ...camera.aim, x: camera.aim.x + LEAP });
  };
  change();
}
