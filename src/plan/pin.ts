import { usageError } from "../errors.js";
import type { Machine } from "../system/machine.js";
import { PIN_POLICIES } from "../system/pinning.js";
import { formatCpuList, parseCpuList } from "../system/sysfs.js";
import { type Options, textOption } from "./options.js";
import { parseChoice } from "./values.js";

/** Each policy in `--pin` is a value, and all its numbers together are one. Undefined stands for `compact`. */
export function pinOption(options: Options, { cpus }: Pick<Machine, "cpus">): (string | undefined)[] {
  const items = (textOption(options, "pin") ?? "compact").split(",").map((item) => item.trim());
  const ranges = items.filter((item) => /^\d/.test(item));
  const policies = items
    .filter((item) => !ranges.includes(item))
    .map((item) => parseChoice(item, "--pin, unless it lists CPUs as in 0,2,4-7,", PIN_POLICIES));
  if (options.simulate) return [undefined];
  const allowed = cpus.map(({ id }) => id);
  const ids = ranges.flatMap((range) => {
    const listed = /^\d{1,5}(-\d{1,5})?$/.test(range) ? parseCpuList(range) : [];
    if (listed.length === 0) throw usageError(`--pin lists CPUs as in 0,2,4-7, not "${range}"`);
    const stranger = listed.find((id) => !allowed.includes(id));
    if (stranger === undefined) return listed;
    const known = allowed.length > 0 ? `Choose from ${formatCpuList(allowed)}.` : "Only Linux can pin threads.";
    throw usageError(`--pin: CPU ${stranger} is offline, or not allowed to this process. ${known}`);
  });
  return [
    ...policies.map((policy) => (policy === "compact" ? undefined : policy)),
    ...(ids.length > 0 ? [formatCpuList(ids)] : []),
  ];
}
