import { Event } from "../../base/protocol.js";
import { Violation } from "./history.js";

const UNTRACKED = 0;
const LIVE = 1;
const FREED = 2;
const FREED_VERSIONED = 3;

/** As an address it is out of bounds, so following it traps. */
const POISON = 0xdd;
const WIDE_POISON = new Float64Array(new Uint8Array(8).fill(POISON).buffer)[0] as number;

/** Follows the state of every pool node, four bytes at a time. */
export class MemoryMonitor {
  private readonly states: Uint8Array;
  private readonly bytes: Uint8Array;

  /** Shared memory is filled an element at a time. */
  private readonly wide: Float64Array;

  constructor(memory: WebAssembly.Memory) {
    this.bytes = new Uint8Array(memory.buffer);
    this.wide = new Float64Array(memory.buffer);
    this.states = new Uint8Array(this.bytes.length / 4);
  }

  /** Forgets and poisons this range, so that a run cannot depend on the one before. */
  reset(start: number, end: number): void {
    this.states.fill(UNTRACKED, start / 4, end / 4);
    this.wide.fill(WIDE_POISON, start / 8, end / 8);
  }

  observe(event: number, address: number, value: number): void {
    const state = this.states[address >>> 2];
    switch (event) {
      case Event.Allocated:
        if (state === LIVE) throw new Violation("memory", "a node in use was allocated again");
        this.mark(address, value, LIVE);
        break;
      case Event.Freed:
      case Event.FreedVersioned:
        if (state !== LIVE) throw new Violation("memory", "a node was freed twice");
        this.mark(address, value, event === Event.Freed ? FREED : FREED_VERSIONED);
        if (event === Event.Freed) this.bytes.fill(POISON, address, address + value);
        break;
      case Event.ReliedOn:
        if (state !== LIVE) throw new Violation("memory", "a node passed validation after it had been freed");
        if (value === 0) throw new Violation("memory", "a node passed validation after it had been reused");
        break;
      default:
        if (state === FREED) throw new Violation("memory", "a node was used after it had been freed");
    }
  }

  private mark(address: number, bytes: number, state: number): void {
    this.states.fill(state, address / 4, (address + bytes) / 4);
  }
}
