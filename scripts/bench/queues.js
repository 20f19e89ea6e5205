// Throughput beside the authors' code, and beside TBB.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { once } from "./case.js";
import { HUGE_PAGES, metricsOf, run } from "./process.js";

/**
 * @typedef {import("./case.js").Case} Case
 * @typedef {import("./case.js").Settings} Settings
 * @typedef {{ threads: number, prefill: string, workload: string }} Load
 * @typedef {{ name: string, program: () => Promise<string>, args: (load: Load) => (string | number)[] }} Peer
 */

/** Our queues by their names in klsmpq/klsm. */
const KLSM_QUEUES = {
  "klsm:k=256": "klsm256",
  "klsm:k=4096": "klsm4096",
  dlsm: "dlsm",
  linden: "linden",
  spraylist: "spray",
  capq: "capq",
  globallock: "globallock",
};

/**
 * @param {string[]} workloads
 * @param {string[]} prefills
 * @returns {Load[]}
 */
function loads(workloads, prefills = ["1e6", "1e7"]) {
  return workloads.flatMap((workload) =>
    prefills.flatMap((prefill) => [1, 2].map((threads) => ({ workload, prefill, threads }))),
  );
}

/**
 * @param {Settings} settings
 * @returns {Peer | undefined}
 */
function tbb({ folder, seconds }) {
  const compiler = process.env.CXX ?? "c++";
  const probe = "#if !__has_include(<tbb/concurrent_priority_queue.h>)\n#error\n#endif\n";
  if (spawnSync(compiler, ["-E", "-x", "c++", "-"], { input: probe }).status !== 0) {
    console.error("warning: the TBB baseline needs a C++ compiler and TBB. On Debian: apt install g++ libtbb-dev");
    return undefined;
  }
  const program = once(async () => {
    const source = fileURLToPath(new URL("tbb.cpp", import.meta.url));
    await run(compiler, ["-O3", "-march=native", "-std=c++17", "-pthread", source, "-o", join(folder, "tbb"), "-ltbb"]);
    return join(folder, "tbb");
  });
  return { name: "TBB", program, args: ({ threads, prefill, workload }) => [threads, prefill, seconds, workload] };
}

/**
 * @param {Settings} settings
 * @returns {Case[]}
 */
export function queueCases(settings) {
  const { seconds, multiqueue, klsm } = settings;

  /**
   * @param {string} queue
   * @param {Load} load
   * @param {Peer | undefined} peer
   * @param {{ suffix?: string, pages?: string, env?: object }} [variant]
   * @returns {Case}
   */
  function duel(queue, load, peer, { suffix = "", pages = "huge", env } = {}) {
    const { threads, prefill, workload } = load;
    const options = ["--threads", threads, "--prefill", prefill, "--workload", workload, "--pages", pages];
    const ours = async () =>
      (await metricsOf(["throughput", "--queue", queue, "--duration", seconds, ...options])).opsPerSecond.mean / 1e6;
    const name = `${queue}, ${workload}, prefill ${prefill}, threads ${threads}${suffix}`;
    if (!peer) return { name, unit: "Mops/s", ours };
    const theirs = async () => {
      const { output } = await run(await peer.program(), peer.args(load), { env });
      const rate = Number(output.trim().split(/\s+/).at(-1));
      if (!(rate > 0)) throw new Error(`${peer.name} did not end its output with the operations per second`);
      return rate / 1e6;
    };
    return { name, unit: "Mops/s", peer: peer.name, ours, theirs };
  }

  /**
   * @param {number} c
   * @param {number} stickiness
   * @param {Load} load
   * @param {Parameters<typeof duel>[3]} [variant]
   */
  function multiqueueDuel(c, stickiness, load, variant) {
    /** @type {Peer["args"]} */
    const args = ({ threads, prefill, workload }) => [threads, prefill, seconds, workload, c, stickiness];
    const peer = multiqueue ? { name: "multiqueue", program: async () => multiqueue, args } : undefined;
    return duel(`multiqueue:c=${c}:stickiness=${stickiness}:stick=shared`, load, peer, variant);
  }

  /**
   * @param {string} queue
   * @param {string} theirName
   * @param {Load} load
   */
  function klsmDuel(queue, theirName, load) {
    /** @type {Peer["args"]} */
    const args = ({ threads, prefill }) => ["-p", threads, "-i", Number(prefill), theirName];
    return duel(queue, load, klsm ? { name: "klsm", program: async () => klsm, args } : undefined);
  }

  const both = loads(["uniform", "monotonic"]);
  const large = { workload: "monotonic", prefill: "1e7", threads: 1 };
  const baseline = tbb(settings);
  return [
    ...both.map((load) => multiqueueDuel(4, 1, load)),
    ...both.map((load) => multiqueueDuel(8, 8, load)),
    multiqueueDuel(8, 8, large, { suffix: ", huge pages for neither", pages: "small" }),
    multiqueueDuel(8, 8, large, { suffix: ", huge pages for both", env: HUGE_PAGES }),
    ...Object.entries(KLSM_QUEUES).flatMap(([queue, name]) =>
      loads(["uniform"]).map((load) => klsmDuel(queue, name, load)),
    ),
    ...(baseline ? ["globallock", "multiqueue:c=8:stickiness=8:stick=shared"] : []).flatMap((queue) =>
      loads(["uniform"], ["1e6"]).map((load) => duel(queue, load, baseline, { suffix: ", against TBB" })),
    ),
  ];
}
