/** Hashes one more word into `state`, with MurmurHash3's finalizer. */
export function mix(state: number, word: number): number {
  let bits = Math.imul(state, 0x9e3779b1) ^ word;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
