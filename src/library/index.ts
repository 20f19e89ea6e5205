export { attachQueue } from "./attach.js";
export { createQueue } from "./create.js";
export type { AttachedQueue, QueueHandle, QueueName, QueueOptions, SharedQueue } from "./types.js";
