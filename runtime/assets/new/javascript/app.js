// A partition whose periodic process sends a greeting through a channel, to one that prints it.

import * as apex from "./apex.js";

const PERIOD = 20n * apex.MILLISECOND;
const MESSAGE_SIZE = 64;

const greet = apex.entryPoint(() => {
  const port = apex.queuing.getQueuingPortId("out");
  for (let count = 1; ; count++) {
    const greeting = new TextEncoder().encode(`hello ${count} from JavaScript`);
    apex.queuing.sendQueuingMessage(port, greeting, 0n);
    apex.time.periodicWait();
  }
});

const listen = apex.entryPoint(() => {
  const port = apex.queuing.getQueuingPortId("in");
  for (;;) {
    const [greeting] = apex.queuing.receiveQueuingMessage(port, apex.INFINITE_TIME);
    console.log(new TextDecoder().decode(greeting));
  }
});

/**
 * @param {string} name
 * @param {number} entryPoint
 * @param {number} basePriority
 * @param {bigint} period
 */
function start(name, entryPoint, basePriority, period) {
  const id = apex.process.createProcess({
    name,
    entryPoint,
    stackSize: 64 * 1024,
    basePriority,
    period,
    timeCapacity: period,
    deadline: "soft",
  });
  apex.process.start(id);
}

export const { initialize, runProcess } = apex.program(() => {
  apex.queuing.createQueuingPort("out", MESSAGE_SIZE, 1, "source", "fifo");
  apex.queuing.createQueuingPort("in", MESSAGE_SIZE, 1, "destination", "fifo");
  start("greeter", greet, 20, PERIOD);
  start("listener", listen, 10, apex.INFINITE_TIME);

  // This ends initialisation, and returns only if it fails.
  apex.partition.setPartitionMode("normal");
});
