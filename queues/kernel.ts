// What a kernel plug-in gets from "pqbench/kernel". Plug-ins are written against these names, and
// docs/plugins.md lists them: add to them, and never change one.

export { Arena, CACHE_LINE } from "./common/arena";
export { Atomic } from "./common/atomic";
export { Backoff } from "./common/backoff";
export { DaryHeap } from "./common/dary-heap";
export { Element, elementOf, keyOf, NO_KEY, valueIn } from "./common/element";
export { Epochs, Reclaimer } from "./common/epochs";
export { chosen, parameter } from "./common/host";
export { Lock } from "./common/lock";
export { Depot, Pool } from "./common/pool";
export { Probe } from "./common/probe";
export { Slice } from "./common/slice";
export { Thread } from "./common/thread";
