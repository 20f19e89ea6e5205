import { chosen } from "../common/host";

/** Whether to behave as the authors' released C++ does, and not as their paper says. docs/queues/klsm.md has the differences. */
export function isReleased(): bool {
  return chosen("variant", "released");
}
