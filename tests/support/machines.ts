// Trees of /proc and /sys for machines that the tests do not run on.

import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { scratchFolder } from "./files.js";

const CPU = "sys/devices/system/cpu";

export function treeOf(files) {
  const root = scratchFolder();
  for (const [path, text] of Object.entries({ "proc/meminfo": "MemTotal:  268435456 kB", ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }
  return root;
}

/** `count` CPUs, each described by its id. Unless it says otherwise, a socket is a NUMA node. */
export function cpuFiles(count, describe = (_id) => ({}), allowed = `0-${count - 1}`) {
  const cpus = Array.from({ length: count }, (_, id) => ({ id, core: id, socket: 0, ...describe(id) }));
  const idsWhere = (holds) => cpus.filter(holds).map(({ id }) => id);
  const nodeOf = (cpu) => cpu.node ?? cpu.socket;
  const files = {
    "proc/self/status": `Name:\tnode\nCpus_allowed:\tff\nCpus_allowed_list:\t${allowed}`,
    [`${CPU}/online`]: idsWhere(({ offline }) => !offline),
    "sys/devices/system/node/online": [...new Set(cpus.map(nodeOf))],
  };
  for (const cpu of cpus.filter(({ offline }) => !offline)) {
    files[`${CPU}/cpu${cpu.id}/topology/physical_package_id`] = cpu.socket;
    files[`${CPU}/cpu${cpu.id}/topology/thread_siblings_list`] = idsWhere(({ core }) => core === cpu.core);
    files[`sys/devices/system/node/node${nodeOf(cpu)}/cpulist`] = idsWhere((other) => nodeOf(other) === nodeOf(cpu));
    for (const [name, text] of Object.entries(cpu.files ?? {})) files[`${CPU}/cpu${cpu.id}/${name}`] = text;
  }
  return files;
}

/** Version 2, with the process in `group`. The files' paths start at the hierarchy's top. */
export function unifiedFiles(group, files) {
  return {
    "proc/self/cgroup": `0::${group}`,
    "proc/self/mountinfo": "35 24 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate",
    ...Object.fromEntries(Object.entries(files).map(([path, text]) => [`sys/fs/cgroup/${path}`, text])),
  };
}
