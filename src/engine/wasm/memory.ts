import { Failure, messageOf } from "../../base/errors.js";

export const PAGE_BYTES = 65536;

/** One short of 4 GiB, so that the address just past any allocation fits in 32 bits. */
const MOST_PAGES = 65535;

/** Pages take up real memory only once they are touched. */
export function createMemory(bytes: number, options: { shared: boolean }): WebAssembly.Memory {
  const initial = Math.min(Math.ceil(bytes / PAGE_BYTES), MOST_PAGES);
  try {
    return new WebAssembly.Memory({ initial, maximum: options.shared ? initial : MOST_PAGES, shared: options.shared });
  } catch (error) {
    throw new Failure(
      "crash",
      `cannot reserve WebAssembly memory (${messageOf(error)}). Under "ulimit -v", set ` +
        "NODE_OPTIONS=--disable-wasm-trap-handler and lower --memory.",
    );
  }
}
