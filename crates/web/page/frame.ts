// What both views have around their controls: a stage, messages, downloads and the command.

import type { Format, Stage } from "../js/index.js";
import { find } from "./elements.js";

const TYPES: Partial<Record<Format, string>> = {
  svg: "image/svg+xml",
  png: "image/png",
  csv: "text/csv",
};

const STAGES: Record<Stage, string> = {
  reading: "Reading",
  calibrating: "Calibrating",
  sampling: "Placing dots",
  ranking: "Ordering",
};

/** Makes a file to download: its name and its bytes. */
type Exporter = (format: Format) => Promise<[string, Uint8Array<ArrayBuffer>]>;

export class Frame {
  readonly stage: HTMLElement;
  readonly form: HTMLFormElement;
  readonly #section: HTMLElement;

  /** `subject` tells screen readers what the stage shows. */
  constructor(section: HTMLElement, subject: string, exporter: Exporter) {
    const parts = document.importNode(find(document, "#frame", HTMLTemplateElement).content, true);
    this.#section = section;
    this.stage = find(parts, ".stage", HTMLElement);
    this.form = find(section, "form", HTMLFormElement);
    this.form.before(this.stage);
    this.form.after(parts);
    this.form.onsubmit = (event) => event.preventDefault();
    const label = `${subject}. Arrow keys move it, plus and minus zoom, and zero resets.`;
    find(section, "canvas", HTMLCanvasElement).setAttribute("aria-label", label);
    for (const button of section.querySelectorAll<HTMLButtonElement>(".downloads button")) {
      button.onclick = () => void this.#download(button, exporter);
    }
    const copy = find(section, ".command button", HTMLButtonElement);
    copy.onclick = () => void this.#copy(copy);
  }

  /** Says what is going on. A share of 0 is work of unknown length; without one, none is left. */
  say(text: string, done?: number): void {
    const status = find(this.stage, "[role=status]", HTMLElement);
    if (status.textContent !== text) status.textContent = text;
    const bar = find(this.stage, "progress", HTMLProgressElement);
    bar.hidden = done === undefined;
    if (done) bar.value = done;
    else bar.removeAttribute("value");
  }

  sayStage(stage: Stage, done: number): void {
    this.say(`${STAGES[stage]}…`, done);
  }

  /** Shows an error or a warning, or without one takes the last away. */
  complain(problem?: unknown): void {
    const alert = find(this.stage, "[role=alert]", HTMLElement);
    const text = problem instanceof Error ? problem.message : problem;
    alert.hidden = typeof text !== "string";
    alert.textContent = typeof text === "string" ? `Sorry: ${text}.` : "";
  }

  /** Each word is an element, so that no line breaks inside a flag. */
  showCommand(words: readonly string[]): void {
    const parts = words.flatMap((textContent) => [
      " ",
      Object.assign(document.createElement("b"), { textContent }),
    ]);
    find(this.#section, "code", HTMLElement).replaceChildren(...parts.slice(1));
    find(this.#section, ".command button", HTMLElement).textContent = "Copy";
  }

  async #download(button: HTMLButtonElement, exporter: Exporter): Promise<void> {
    if (button.hasAttribute("aria-busy")) return;
    button.setAttribute("aria-busy", "true");
    try {
      const format = button.value as Format;
      const [name, bytes] = await exporter(format);
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([bytes], { type: TYPES[format] }));
      link.download = name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    } catch (error) {
      this.complain(error);
    } finally {
      button.removeAttribute("aria-busy");
    }
  }

  /** Without leave to use the clipboard, it selects the command instead. */
  async #copy(button: HTMLButtonElement): Promise<void> {
    const code = find(this.#section, "code", HTMLElement);
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection()?.selectAllChildren(code);
    }
  }
}
