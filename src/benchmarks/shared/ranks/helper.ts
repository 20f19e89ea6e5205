import { workerData } from "node:worker_threads";
import { type Ring, serve } from "./pipeline.js";

serve(workerData as Ring);
