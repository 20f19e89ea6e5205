// The exports of the replay module. src/replay/replayer.ts is the host's side.

import { Elements } from "./elements";
import { Keys } from "./lanes";
import { Prefetcher } from "./prefetch";
import { RankTree } from "./rank-tree";
import { Space } from "./space";

const INSERT: u32 = 0;
const DELETE: u32 = 1;

/** One operation. The kernel passes over kinds that it does not know. */
@unmanaged
class Request {
  /** In, for an insert: its key. Out, for a delete: its rank error and, in the high half, its delay. */
  key: u64 = 0;
  kind: u32 = 0;

  /** In, for a delete: the index of its element, which must be present. */
  index: u32 = 0;

  @inline
  plus(count: u32): Request {
    return changetype<Request>(changetype<usize>(this) + count * offsetof<Request>());
  }

  /** Replaces the key with its delay reading, in the high half, and a delete's rank error. */
  @inline
  execute(wide: bool): void {
    if (this.kind > DELETE) return;
    const reading = this.kind === INSERT ? RankTree.insert(this.key, wide) : RankTree.remove(this.key, wide);
    this.key = ((<u64>reading) << 32) | <u64>RankTree.rank;
  }
}

/** Starts a new replay in the memory above `start`. */
export function reset(start: usize): void {
  Space.reset(start);
  Prefetcher.reset();
  Elements.reset();
  RankTree.reset();
}

/** Works in passes, because the cache misses of a short loop overlap. */
export function apply(address: usize, count: u32): void {
  const requests = changetype<Request>(address);
  for (let i: u32 = 0; i < count; i++) {
    const request = requests.plus(i);
    if (request.kind === INSERT) request.index = Elements.add(request.key);
  }
  for (let i: u32 = 0; i < count; i++) {
    const request = requests.plus(i);
    if (request.kind <= DELETE) request.key = Elements.at(request.index).key;
    if (request.key > <u64>u32.MAX_VALUE) Keys.areWide = true;
  }
  for (let next: u32 = 0; next < count; ) {
    let end = next;
    Prefetcher.begin();
    while (end < count && Prefetcher.add(requests.plus(end++).key));
    Prefetcher.walk();
    if (Keys.areWide) for (; next < end; next++) requests.plus(next).execute(true);
    else for (; next < end; next++) requests.plus(next).execute(false);
  }
  for (let i: u32 = 0; i < count; i++) {
    const request = requests.plus(i);
    if (request.kind === INSERT) Elements.at(request.index).reading = <u32>(request.key >> 32);
    else if (request.kind === DELETE) request.key -= (<u64>Elements.at(request.index).reading) << 32;
  }
}
