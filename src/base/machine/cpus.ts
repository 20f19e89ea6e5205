// The CPUs that this process may use, and how they are related.

import { parseCpuList, positiveNumbersIn, readIfPresent } from "./sysfs.js";

/** A core counts as slow below this share of the best. Favoured cores of one kind differ by less. */
const SLOW_SHARE = 0.85;

/** A hardware thread. */
export interface Cpu {
  readonly id: number;

  /** The lowest id among the hardware threads of its physical core. */
  readonly core: number;
  readonly socket: number;

  /** Its NUMA node. */
  readonly node: number;
  readonly isSlow: boolean;
}

/** By id, and empty where the system does not tell. `root` is where /proc and /sys are. */
export function readCpus(root: string): Cpu[] {
  const devices = `${root}/sys/devices`;
  const listIn = (path: string): number[] => parseCpuList(readIfPresent(`${devices}/${path}`));
  const allowed = parseCpuList(/^Cpus_allowed_list:(.*)$/m.exec(readIfPresent(`${root}/proc/self/status`))?.[1] ?? "");
  const listed = listIn("system/cpu/online");
  const online = new Set(listed.length > 0 ? listed : allowed);
  const nodes = new Map(
    listIn("system/node/online").flatMap((node) => listIn(`system/node/node${node}/cpulist`).map((id) => [id, node])),
  );
  const slow = slowAmong([...online], devices);
  return allowed
    .filter((id) => online.has(id))
    .map((id) => ({
      id,
      core: listIn(`system/cpu/cpu${id}/topology/thread_siblings_list`)[0] ?? id,
      socket: positiveNumbersIn(`${devices}/system/cpu/cpu${id}/topology/physical_package_id`)[0] ?? 0,
      node: nodes.get(id) ?? 0,
      isSlow: slow.includes(id),
    }));
}

/** Intel lists its efficiency cores. Elsewhere they show by a lower capacity or, failing that, top frequency. */
function slowAmong(ids: readonly number[], devices: string): number[] {
  const listed = parseCpuList(readIfPresent(`${devices}/cpu_atom/cpus`));
  if (listed.length > 0) return listed;
  for (const file of ["cpu_capacity", "cpufreq/cpuinfo_max_freq"]) {
    const speeds = ids.map((id) => positiveNumbersIn(`${devices}/system/cpu/cpu${id}/${file}`)[0] ?? Number.NaN);
    const best = Math.max(...speeds);
    const slow = ids.filter((_, at) => (speeds[at] as number) < SLOW_SHARE * best);
    if (slow.length > 0) return slow;
  }
  return [];
}

/** How many different cores, sockets or nodes these CPUs are on. */
export function countOf(part: "id" | "core" | "socket" | "node", cpus: readonly Cpu[]): number {
  return new Set(cpus.map((cpu) => cpu[part])).size;
}
