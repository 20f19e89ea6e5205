// A virtual thread's turns in the timed build, where each is a whole operation. stepped.ts has the same in steps.

import { Status } from "../src/base/protocol";
import { runOrdered } from "./kernel";
import { searchTurn } from "./search/kernel";

export function prepareSteps(): void {}

export function startNext(): Status {
  runOrdered(1);
  return Status.Succeeded;
}

export function startSearchTurn(): Status {
  return searchTurn() ? Status.Succeeded : Status.Failed;
}
