import { createRequire } from "node:module";

/** A dependency that few runs need. Each process and worker that imported it would start up to a tenth of a second later. */
export function onDemand<Exports>(name: string): Exports {
  return createRequire(import.meta.url)(name) as Exports;
}
