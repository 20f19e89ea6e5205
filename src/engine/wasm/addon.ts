// A module that has been translated to C and compiled. native/addon.h is its side.

/** It survives postMessage. */
export interface NativeModule {
  readonly addon: string;
}

interface Addon {
  instantiate(start: Uint8Array, bytes: number, imports: WebAssembly.Imports, clockOrigin: bigint): object;
}

const loaded = new Map<string, Addon>();

export function loadAddon({ addon }: NativeModule): Addon {
  const module = { exports: loaded.get(addon) ?? ({} as Addon) };
  if (!loaded.has(addon)) process.dlopen(module, addon);
  loaded.set(addon, module.exports);
  return module.exports;
}
