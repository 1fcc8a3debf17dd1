// Answers one question of the shape view, with the module for shapes.

import { type CloudFormat, type Format, loadShapes } from "../js/index.js";

export interface Question {
  file: File;
  isMesh: boolean;
  options: { points: number; weight?: string };
  formats: string[];
}

export interface Answer {
  count: number;
  /** Only of a mesh. */
  xyz?: Float64Array;
  files: Record<string, Uint8Array<ArrayBuffer>>;
  warnings: string[];
}

async function work({ file, isMesh, options, formats }: Question): Promise<Answer> {
  const [shapes, bytes] = await Promise.all([loadShapes(), file.arrayBuffer()]);
  return isMesh
    ? shapes.scatter({ file: bytes, name: file.name }, options, { files: formats as CloudFormat[] })
    : shapes.fill(bytes, options, { files: formats as Format[] });
}

onmessage = async ({ data }: MessageEvent<Question>) => {
  const explain = (error: unknown): string =>
    error instanceof Error ? error.message : "it failed";
  postMessage(await work(data).catch(explain));
};
