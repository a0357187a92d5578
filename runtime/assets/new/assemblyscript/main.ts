// A partition with one periodic process. The top level is its initialisation.

import * as apex from "./apex";

const PERIOD = 20 * apex.MILLISECOND;

function greet(): void {
  for (let count = 1; ; count++) {
    console.log(`hello ${count} from AssemblyScript`);
    apex.check(apex.periodicWait());
  }
}

const greeter = apex.createProcess({
  name: "greeter",
  entryPoint: greet,
  stackSize: 64 * 1024,
  basePriority: 10,
  period: PERIOD,
  timeCapacity: PERIOD,
  deadline: apex.Deadline.Soft,
});
apex.check(apex.start(greeter.unwrap()));

// This ends initialisation, and returns only if it fails.
apex.check(apex.setPartitionMode(apex.OperatingMode.Normal));
