import type { PRNG } from "seedrandom";
import alea from "seedrandom/lib/alea.js";

/** A generator that depends on nothing but these parts. */
export function generatorFor(...parts: readonly (string | number)[]): PRNG {
  return alea(parts.join("/"));
}

/** The 64 bits that a kernel's inline generator starts from. */
export function kernelSeed(...parts: readonly (string | number)[]): bigint {
  const generator = generatorFor(...parts);
  return (BigInt(generator.int32() >>> 0) << 32n) | BigInt(generator.int32() >>> 0);
}
