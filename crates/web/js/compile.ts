// Finds and compiles the WebAssembly module.

/** The module, its bytes, or where to fetch it. */
export type Source = WebAssembly.Module | BufferSource | URL | string;

// "bluegibbs/../name" is the file beside this script. Vite's development server moves the script
// away, and then takes that for the name of an export of this package, which package.json makes it.

/** Compiles the module, which by default lies beside this script. */
export async function compile(
  source: Source = new URL("bluegibbs/../bluegibbs.wasm", import.meta.url),
): Promise<WebAssembly.Module> {
  if (source instanceof WebAssembly.Module) return source;
  const isAddress = source instanceof URL || typeof source === "string";
  return WebAssembly.compile(isAddress ? await read(source) : source);
}

async function read(address: URL | string): Promise<BufferSource> {
  if (address instanceof URL && address.protocol === "file:") {
    // Node cannot fetch a file. The name is a variable so that bundlers leave it alone.
    const name = "node:fs/promises";
    const files = (await import(/* webpackIgnore: true */ /* @vite-ignore */ name)) as {
      readFile(path: URL): Promise<BufferSource>;
    };
    return files.readFile(address);
  }
  const response = await fetch(address);
  if (!response.ok) throw new Error(`cannot fetch ${String(address)}: ${response.status}`);
  return response.arrayBuffer();
}
