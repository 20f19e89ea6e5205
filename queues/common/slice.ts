import { Event } from "../../src/base/protocol";
import { Arena } from "./arena";
import { Hint } from "./hints";
import { Probe } from "./probe";

/**
 * An array in the arena. It is only an address: it has no length and checks no bounds.
 * `get` and `set` must not race with another thread's, and `pqbench verify` checks that.
 */
@unmanaged
export class Slice<T> {
  @inline
  static at<T>(address: usize): Slice<T> {
    return changetype<Slice<T>>(address);
  }

  /** The contents are undefined. */
  static allocate<T>(length: u32): Slice<T> {
    return Slice.at<T>(Arena.allocate(<u64>length * sizeof<T>()));
  }

  static zeroed<T>(length: u32): Slice<T> {
    return Slice.at<T>(Arena.allocateZeroed(<u64>length * sizeof<T>()));
  }

  @inline
  address(index: u32): usize {
    return changetype<usize>(this) + <usize>index * sizeof<T>();
  }

  @inline
  get(index: u32): T {
    Probe.tell(Event.PlainRead, this.address(index), 0);
    return load<T>(this.address(index));
  }

  @inline
  set(index: u32, value: T): void {
    Probe.tell(Event.PlainWrite, this.address(index), 0);
    store<T>(this.address(index), value);
  }

  @inline
  prefetch(index: u32): void {
    Hint.willRead(this.address(index));
  }

  /** The part of this array that starts at `index`. */
  @inline
  from(index: u32): Slice<T> {
    return Slice.at<T>(this.address(index));
  }

  /** Meant for short runs, where `memory.copy` costs more than it saves. Copies forwards. */
  @inline
  copyFrom(source: Slice<T>, length: u32): void {
    for (let i: u32 = 0; i < length; i++) this.set(i, source.get(i));
  }
}
