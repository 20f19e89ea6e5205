import { createRequire } from "node:module";

/** Loads a dependency at its first use. An import would delay every process and worker by up to a tenth of a second. */
export function onDemand<Exports>(name: string): Exports {
  return createRequire(import.meta.url)(name) as Exports;
}
