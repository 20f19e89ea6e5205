/** How far a repetition has got, from 0 to 1. A worker writes it and the progress bar reads it. */
export type Gauge = Float64Array;

export function createGauge(): Gauge {
  return new Float64Array(new SharedArrayBuffer(8));
}
