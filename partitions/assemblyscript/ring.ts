// One stop on the ring: adds its name to each message and passes it on.

import * as apex from "../../guest-sdk/assemblyscript/apex";

const MESSAGE_SIZE = 64;
const FOREVER = apex.INFINITE_TIME_VALUE;

function createPort(name: string, direction: apex.PortDirection): apex.QueuingPortId {
  const discipline = apex.QueuingDiscipline.Fifo;
  return apex.createQueuingPort(name, MESSAGE_SIZE, 1, direction, discipline).unwrap();
}

const input = createPort("in", apex.PortDirection.Destination);
const output = createPort("out", apex.PortDirection.Source);

function relay(): void {
  const room = new ArrayBuffer(MESSAGE_SIZE);
  while (true) {
    const received = apex.receiveQueuingMessage(input, FOREVER, room);
    apex.check(received.code);
    const text = String.UTF8.decode(room.slice(0, received.length)) + " > assemblyscript";
    apex.check(apex.sendQueuingMessage(output, String.UTF8.encode(text), FOREVER));
  }
}

const process = apex.createProcess({
  name: "relay",
  entryPoint: relay,
  stackSize: 8192,
  basePriority: 10,
  period: FOREVER,
  timeCapacity: FOREVER,
});
apex.check(apex.start(process.unwrap()));
apex.check(apex.setPartitionMode(apex.OperatingMode.Normal));
