// The exports of a queue's module. `QueueExports` in src/engine/wasm/instance.ts is the host's view of them.
// 64-bit numbers cross as f64, which the host can pass without allocating.

import { Arena } from "../queues/common/arena";
import { elementOf, keyOf, valueIn } from "../queues/common/element";
import { Homes } from "../queues/common/homes";
import { now } from "../queues/common/host";
import { Random } from "../queues/common/random";
import { Thread } from "../queues/common/thread";
import { Queue } from "../queues/selected";
import { Mix } from "../src/base/protocol";
import { Current } from "./current";
import { Driver, Record } from "./driver";
import { Keys } from "./keys";
import { Latency } from "./latency";
import { Log } from "./log";

let driver: Driver = changetype<Driver>(0);

/** Comes before `create`. See `Homes`. */
export function setHomeBytes(bytes: u32): void {
  Homes.pageBytes = bytes;
}

/** Builds an empty queue in the memory below `arenaEnd`, and returns what `attach` needs. */
export function create(threads: u32, arenaEnd: f64, expectedSize: u32): usize {
  Thread.count = threads;
  Arena.reset(<u64>arenaEnd);
  return Queue.create(expectedSize);
}

export function attach(shared: usize, thread: u32, threads: u32, seed: u64): void {
  Thread.id = thread;
  Thread.count = threads;
  Thread.privateWord = Arena.allocateZeroed(sizeof<u32>());
  Thread.random = new Random(seed);
  Current.queue = new Queue(shared);
}

export function arenaTop(): f64 {
  return <f64>Arena.top;
}

/** False if a bounded queue has refused the element. */
export function insert(key: u32, value: u32): bool {
  return Current.queue.insert(elementOf(key, value));
}

export function deleteMin(): bool {
  return Current.queue.deleteMin();
}

export function sweep(): bool {
  return Current.queue.sweep();
}

export function removedKey(): u32 {
  return keyOf(Thread.removed);
}

export function removedValue(): u32 {
  return valueIn(Thread.removed);
}

/** Returns the address of this thread's ledger. */
export function startWorkload(seed: u64, keyBase: f64, keyStep: i32, keySpread: f64): usize {
  driver = new Driver(Current.queue, new Random(seed), new Keys(<i64>keyBase, keyStep, <u64>keySpread));
  return changetype<usize>(driver.ledger);
}

export function beginPhase(mix: Mix): void {
  driver.begin(mix);
}

export function run(operations: u32): u32 {
  return driver.run(operations, Record.Nothing);
}

/** Returns the address of this thread's `Latency`. */
export function openLatency(): usize {
  driver.latency = new Latency();
  return changetype<usize>(driver.latency);
}

export function runTimed(operations: u32): u32 {
  driver.latency.clock.addSince(now());
  return driver.run(operations, Record.Latency);
}

export function drain(limit: u32): bool {
  return driver.drain(limit);
}

export function openLog(region: usize, chunkCount: u32): void {
  driver.log = new Log(region, chunkCount);
}

export function runStamped(operations: u32): u32 {
  return driver.run(operations, Record.Stamp);
}

export function closeLog(): void {
  driver.log.close();
}

/** A log for all virtual threads to share, through `joinLog`. */
export function createStreamingLog(buffer: usize): usize {
  return changetype<usize>(Log.streaming(buffer));
}

export function joinLog(log: usize): void {
  driver.log = changetype<Log>(log);
}

export function runOrdered(operations: u32): void {
  driver.run(operations, Record.Order);
}

/** Moves the streaming log back to `buffer`, and returns where it had got to. */
export function rewindLog(buffer: usize): usize {
  const end = driver.log.cursor;
  driver.log.cursor = buffer;
  return end;
}
