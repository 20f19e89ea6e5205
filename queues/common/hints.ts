import { NATIVE } from "./build";
import { prefetch, prefetchForWrite } from "./hardware";

/** Cache misses that start early. A C compiler would drop the idle accesses that stand for them in WebAssembly. */
export class Hint {
  @inline
  static willRead(address: usize): void {
    if (NATIVE) prefetch(address);
    else load<u32>(address);
  }

  /** No other thread may be writing the word. */
  @inline
  static willWrite(address: usize): void {
    if (NATIVE) prefetchForWrite(address);
    else store<u32>(address, load<u32>(address));
  }
}
