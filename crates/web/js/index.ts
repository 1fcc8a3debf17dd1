// Blue-noise points and stipples, with the same bits as the bluegibbs command.

export { Background } from "./background.js";
export { type Bluegibbs, load, type Plane } from "./bluegibbs.js";
export { compile, type Source } from "./compile.js";
export * from "./options.js";
export * from "./shapes.js";
export * from "./types.js";
