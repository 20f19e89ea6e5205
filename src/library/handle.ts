import { isPromise, isUint32Array } from "node:util/types";
import { notAnInteger, shown } from "./checks.js";
import { instantiateLibrary, type LibraryExports, type QueueState } from "./kernel.js";
import { Termination } from "./termination.js";
import type { AttachedQueue } from "./types.js";

const LARGEST = 2 ** 32 - 1;

// Where a delete leaves the two halves of its element.
const VALUE = 0;
const KEY = 1;

/** Checks arguments before the kernel sees them, and makes one call to it per operation. */
export class Handle implements AttachedQueue {
  readonly #state: QueueState;
  readonly #threadId: number;
  readonly #exports: LibraryExports;
  readonly #removed: Uint32Array;
  #insert: LibraryExports["libraryInsert"];
  #delete: LibraryExports["libraryDelete"];
  #status: "attached" | "draining" | "detached" = "attached";

  constructor(state: QueueState, threadId: number) {
    this.#state = state;
    this.#threadId = threadId;
    this.#exports = instantiateLibrary(state.kernel);
    if (Atomics.compareExchange(state.attached, threadId, 0, 1) !== 0) {
      throw new Error(
        `thread id ${threadId} is already attached. Give each thread its own id, or detach() the other handle first.`,
      );
    }
    const address = this.#exports.libraryAttach(state.root, threadId, state.threads) >>> 0;
    this.#removed = new Uint32Array(state.kernel.memory.buffer, address, 2);
    this.#insert = this.#exports.libraryInsert;
    this.#delete = this.#exports.libraryDelete;
  }

  insert(key: number, value: number): void {
    if (typeof key !== "number" || key >>> 0 !== key) throw notAnInteger("a key", key, 0, LARGEST);
    if (typeof value !== "number" || value >>> 0 !== value) throw notAnInteger("a value", value, 0, LARGEST);
    if (this.#insert(key | 0, value | 0) === 0) throw queueFull(this.#state.capacity);
  }

  deleteMin(out: Uint32Array): boolean {
    // `instanceof` is the faster test, but fails for an array from another realm.
    if (!(out instanceof Uint32Array || isUint32Array(out)) || out.length < 2) throw badOut(out);
    if (this.#delete() === 0) return false;
    out[0] = this.#removed[KEY] as number;
    out[1] = this.#removed[VALUE] as number;
    return true;
  }

  drain(visit: (key: number, value: number) => void): void {
    if (typeof visit !== "function") throw new TypeError(`drain needs a function, not ${shown(visit)}`);
    if (this.#status === "detached") refuseDetached();
    this.#refuseInsideDrain("drain");
    const removed = this.#removed;
    const { libraryIsEmpty } = this.#exports;
    this.#status = "draining";
    try {
      new Termination(this.#state.activity, () => libraryIsEmpty() !== 0).run(() => {
        if (this.#delete() === 0) return false;
        const result: unknown = visit(removed[KEY] as number, removed[VALUE] as number);
        if (typeof result === "object" && isPromise(result)) {
          throw new TypeError("drain cannot wait for a promise. Pass it a function that is not async.");
        }
        return true;
      });
    } finally {
      this.#status = "attached";
    }
  }

  detach(): void {
    if (this.#status === "detached") return;
    this.#refuseInsideDrain("detach");
    this.#status = "detached";
    this.#insert = refuseDetached;
    this.#delete = refuseDetached;
    this.#exports.libraryDetach();
    Atomics.store(this.#state.attached, this.#threadId, 0);
  }

  #refuseInsideDrain(method: string): void {
    if (this.#status === "draining") throw new Error(`${method} cannot be called inside drain. Let that return first.`);
  }
}

function refuseDetached(): never {
  throw new Error("this handle is detached. Call attachQueue for a new one.");
}

function queueFull(capacity: number): RangeError {
  return new RangeError(`the queue is full: its capacity is ${capacity}. Delete elements, or create a larger queue.`);
}

function badOut(out: unknown): TypeError {
  return new TypeError(`deleteMin needs a Uint32Array of length 2 or more, not ${shown(out)}`);
}
