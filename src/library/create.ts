import { createMemory, PAGE_BYTES } from "../engine/wasm/memory.js";
import { instantiateLibrary, type QueueState } from "./kernel.js";
import { layoutOf } from "./layout.js";
import { moduleOf } from "./modules.js";
import { checkedSettings, type Settings } from "./settings.js";
import { Termination } from "./termination.js";
import type { QueueName, QueueOptions, SharedQueue } from "./types.js";

const MOST_BYTES = 2 ** 32 - PAGE_BYTES;

/** Makes an empty priority queue in shared memory. Each thread that uses it calls `attachQueue`. */
export function createQueue<Name extends QueueName>(name: Name, options: QueueOptions<Name>): SharedQueue {
  const settings = checkedSettings(name, options);
  const { threads, capacity, params } = settings;
  const { bytes, watermark, mostInserts, expectedSize, hasInstanceState } = layoutOf(settings);
  if (bytes > MOST_BYTES) throw tooLarge(settings);
  const kernel = { module: moduleOf(name), memory: reserve(bytes), params };
  const { libraryCreate } = instantiateLibrary(kernel);
  const state: QueueState = {
    name,
    threads,
    capacity,
    kernel,
    root: libraryCreate(threads, capacity, bytes, watermark, mostInserts, expectedSize, hasInstanceState),
    attached: new Int32Array(new SharedArrayBuffer(threads * Int32Array.BYTES_PER_ELEMENT)),
    activity: Termination.createShared(),
  };
  return Object.freeze(state);
}

function reserve(bytes: number): WebAssembly.Memory {
  try {
    return createMemory(bytes, { shared: true });
  } catch {
    throw new RangeError(
      `cannot reserve ${Math.ceil(bytes / 2 ** 20)} MiB of WebAssembly memory. Lower capacity or keep fewer ` +
        'queues. Under "ulimit -v", set NODE_OPTIONS=--disable-wasm-trap-handler.',
    );
  }
}

function tooLarge(settings: Settings): RangeError {
  let fitting = 0;
  for (let step = 2 ** 31; step >= 1; step /= 2) {
    if (layoutOf({ ...settings, capacity: fitting + step }).bytes <= MOST_BYTES) fitting += step;
  }
  const wayOut = fitting > 0 ? `Lower capacity to ${fitting}, or use fewer threads.` : "Lower threads or params.";
  const { name, capacity, threads } = settings;
  return new RangeError(`${name} with capacity ${capacity} and threads ${threads} does not fit in 4 GiB. ${wayOut}`);
}
