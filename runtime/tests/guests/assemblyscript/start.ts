// What the tests' guests share.

import * as apex from "../../../../guest-sdk/assemblyscript/apex";

/** Creates and starts an aperiodic process. */
export function start(
  name: string,
  entryPoint: apex.EntryPoint,
  basePriority: apex.Priority,
): void {
  const period = apex.INFINITE_TIME_VALUE;
  const attributes: apex.ProcessAttribute = {
    name,
    entryPoint,
    basePriority,
    period,
    timeCapacity: period,
    stackSize: 8192,
  };
  apex.check(apex.start(apex.createProcess(attributes).unwrap()));
}
