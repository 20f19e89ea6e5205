// Throughput beside the authors' code, and beside TBB.

import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { built } from "./case.js";
import { HUGE_PAGES, metricsOf, run } from "./process.js";

/**
 * @typedef {import("./case.js").Case} Case
 * @typedef {import("./case.js").Settings} Settings
 * @typedef {{ threads: number, prefill: string, workload: string }} Load
 * @typedef {{ name: string, program: string, args: (load: Load) => (string | number)[] }} Peer
 */

const TBB = fileURLToPath(new URL("../../examples/plugins/tbb.cpp", import.meta.url));

/** Our queues by their names in klsmpq/klsm. */
const KLSM_QUEUES = {
  "klsm:k=256:variant=released": "klsm256",
  "klsm:k=4096:variant=released": "klsm4096",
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
 * @param {string} queue
 * @param {Load} load
 */
function nameOf(queue, { workload, prefill, threads }) {
  return `${queue}, ${workload}, prefill ${prefill}, threads ${threads}`;
}

function hasTbb() {
  const probe = "#if !__has_include(<tbb/concurrent_priority_queue.h>)\n#error\n#endif\n";
  if (spawnSync(process.env.CXX ?? "c++", ["-E", "-x", "c++", "-"], { input: probe }).status === 0) return true;
  console.error("warning: the TBB baseline needs a C++ compiler and TBB. On Debian: apt install g++ libtbb-dev");
  return false;
}

/**
 * @param {Settings} settings
 * @returns {Promise<Case[]>}
 */
export async function queueCases(settings) {
  const { seconds, multiqueue, multiqueuePlugin, klsm } = settings;

  /**
   * @param {string} queue
   * @param {Load} load
   * @param {{ pages?: string, env?: object }} [variant]
   */
  function speedOf(queue, { threads, prefill, workload }, { pages = "huge", env } = {}) {
    const options = ["--threads", threads, "--prefill", prefill, "--workload", workload, "--pages", pages];
    const args = ["throughput", "--queue", queue, "--duration", seconds, ...options];
    return async () => (await metricsOf(args, { env })).opsPerSecond.mean / 1e6;
  }

  /**
   * @param {string} queue
   * @param {Load} load
   * @param {Peer | undefined} peer
   * @param {{ suffix?: string, pages?: string, env?: object }} [variant]
   * @returns {Case}
   */
  function duel(queue, load, peer, { suffix = "", pages = "huge", env } = {}) {
    const ours = speedOf(queue, load, { pages });
    const name = `${nameOf(queue, load)}${suffix}`;
    if (!peer) return { name, unit: "Mops/s", ours };
    const theirs = async () => {
      const { output } = await run(peer.program, peer.args(load), { env });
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
    const peer = multiqueue ? { name: "multiqueue", program: multiqueue, args } : undefined;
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
    return duel(queue, load, klsm ? { name: "klsm", program: klsm, args } : undefined);
  }

  /**
   * What our loop costs a plug-in: the same queue in it, and under its bare driver.
   *
   * @param {number} c
   * @param {number} stickiness
   * @param {Load} load
   * @returns {Case}
   */
  function loopDuel(c, stickiness, load) {
    const settings = `:c=${c}:stickiness=${stickiness}`;
    return {
      ...multiqueueDuel(c, stickiness, load, { env: HUGE_PAGES }),
      name: `${nameOf(`plug-in${settings}`, load)}, against its bare driver`,
      ours: speedOf(`${multiqueuePlugin}${settings}`, load),
    };
  }

  /**
   * @param {string} queue
   * @param {Load} load
   * @param {string} peer
   * @param {() => Promise<number>} theirs
   * @returns {Case}
   */
  function innerDuel(queue, load, peer, theirs) {
    return {
      name: `${nameOf(queue, load)}, against ${peer}`,
      unit: "Mops/s",
      peer,
      ours: speedOf(queue, load),
      theirs,
    };
  }

  /** @type {typeof import("../../src/catalog/queues.js")} */
  const { QUEUES } = await built("catalog/queues");
  const small = loads(["uniform"], ["1e6"]);
  const both = loads(["uniform", "monotonic"]);
  const large = { workload: "monotonic", prefill: "1e7", threads: 1 };
  return [
    ...both.map((load) => multiqueueDuel(4, 1, load)),
    ...both.map((load) => multiqueueDuel(8, 8, load)),
    multiqueueDuel(8, 8, large, { suffix: ", huge pages for neither", pages: "small" }),
    multiqueueDuel(8, 8, large, { suffix: ", huge pages for both", env: HUGE_PAGES }),
    ...Object.entries(KLSM_QUEUES).flatMap(([queue, name]) =>
      loads(["uniform"]).map((load) => klsmDuel(queue, name, load)),
    ),
    ...(hasTbb() ? ["globallock", "multiqueue:c=8:stickiness=8:stick=shared"] : []).flatMap((queue) =>
      small.map((load) => innerDuel(queue, load, "TBB", speedOf(TBB, load, { env: { LDLIBS: "-ltbb" } }))),
    ),
    ...(multiqueue && multiqueuePlugin ? small : []).flatMap((load) => [loopDuel(4, 1, load), loopDuel(8, 8, load)]),
    ...QUEUES.flatMap(({ name, guarantees }) =>
      small
        .filter(({ threads }) => threads === 1 || guarantees.progress !== "sequential")
        .map((load) => innerDuel(`${name}:engine=native`, load, "WebAssembly", speedOf(name, load))),
    ),
  ];
}
