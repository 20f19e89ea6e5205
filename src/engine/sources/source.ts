// Where a queue comes from. Whatever runs a queue asks its source, and need not know which kind that is.

import type { Parameter, Params, QueueEntry } from "../../catalog/types.js";
import type { Label } from "../../results/document.js";
import type { Declaration } from "../plugins/declaration.js";
import type { Plugin, PluginFile } from "../plugins/plugin.js";
import type { Build } from "../wasm/modules.js";
import type { QueueKernel } from "./queue-kernel.js";

/** What a queue is about to be used for. */
export interface Use {
  readonly params: Params;
  readonly threads: number;
  readonly build: Build;
  readonly isSimulated: boolean;

  /** A search takes a failed `sweep` for a vote to end, and keeps no ledger. */
  readonly isSearch?: boolean;

  /** For a queue that has to be told how many elements it may come to hold. */
  readonly capacity: number;
}

export interface Source {
  readonly entry: QueueEntry;

  /** A plug-in is not trusted to finish, or to return what it was given. */
  readonly plugin?: Plugin;

  /** Set if its operations can be neither stopped halfway nor watched, to say why: "is called through …". */
  readonly opacity?: string;

  /** What its timings are to be read with. */
  readonly labels?: readonly Label[];

  /** Parameters beyond the entry's. They have no default, and appear in `params` only when they are set. */
  readonly optional?: readonly Parameter[];
  readonly takesAnyParameter?: boolean;

  /** `memory` gives a fresh one for each name. */
  kernel(use: Use, memory: (name: string) => WebAssembly.Memory): Promise<QueueKernel>;
}

/** One kind of plug-in. */
export interface PluginKind {
  readonly extensions: readonly string[];
  readonly noun: string;

  /** Finds out what it declares. Its code must not run on the main thread, which could not stop it. */
  inspect(file: PluginFile): Promise<Declaration>;
  source(plugin: Plugin): Source;
}
