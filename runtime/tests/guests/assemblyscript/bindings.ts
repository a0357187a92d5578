// Uses each shape of wrapper, and then throws so that the error handler sees the message.

import * as apex from "../../../../guest-sdk/assemblyscript/apex";

// Makes the image import every service, so that the loader checks every signature.
export * from "../../../../guest-sdk/assemblyscript/apex";

function work(): void {
  const status = apex.getProcessStatus(apex.getMyId().unwrap()).unwrap();
  const own = status.attributes;
  const isEntryPoint = own.entryPoint.index == work.index;
  console.log(`${own.name} ${status.currentPriority} ${own.stackSize} ${isEntryPoint}`);
  console.log(`partition ${apex.getPartitionStatus().identifier}`);
  console.log(`lock level ${apex.lockPreemption().lockLevel}`);
  apex.check(apex.unlockPreemption().code);
  console.log(`missing ${apex.getBufferId("nothing").code == apex.ReturnCode.InvalidConfig}`);

  const room = new ArrayBuffer(16);
  const port = apex.getSamplingPortId("sampling_in").unwrap();
  console.log(`empty ${apex.readSamplingMessage(port, room).code == apex.ReturnCode.NoAction}`);
  const before = apex.getTime();
  const source = apex.getSamplingPortId("sampling_out").unwrap();
  apex.check(apex.writeSamplingMessage(source, String.UTF8.encode("sample")));
  const updated = apex.readUpdatedSamplingMessage(port, room);
  console.log(`${text(room, updated.length)} ${updated.updated == apex.Updated.NewMessage}`);
  const newer = apex.readSamplingMessageConditional(port, 0, room);
  const isStamped = before <= newer.systemTime && newer.systemTime <= apex.getTime();
  console.log(`${text(room, newer.length)} ${isStamped && newer.code == apex.ReturnCode.NoError}`);
  useStorage(room);
  throw new Error("gave up");
}

function useStorage(room: ArrayBuffer): void {
  const book = apex.getLogbookId("faults").unwrap();
  apex.check(apex.writeLogbook(book, String.UTF8.encode("entry")));
  const entry = apex.readLogbook(book, 0, room);
  console.log(`${text(room, entry.length)} ${entry.writeStatus == apex.WriteStatus.InProgress}`);

  const file = apex.openNewFile("/data/old").unwrap();
  apex.check(apex.writeFile(file, String.UTF8.encode("abcdef")).code);
  const position = apex.seekFile(file, -2, apex.FileSeek.SeekEnd).unwrap();
  const length = apex.readFile(file, room).unwrap();
  console.log(`${position} ${text(room, length)} ${apex.getFileStatus(file).unwrap().size}`);
  console.log(`busy ${apex.removeFile("/data/old").errno == apex.EBUSY}`);
  apex.check(apex.closeFile(file).code);
  apex.check(apex.renameFile("/data/old", "/data/new").code);
  const first = apex.readDirectory(apex.openDirectory("/data").unwrap());
  console.log(`${first.directoryEntry} ${first.entryKind == apex.EntryKind.FileEntry}`);

  // The heap grows, and must leave the block alone.
  new Uint8Array(1 << 18).fill(1);
  const block = apex.getMemoryBlockStatus("table").unwrap();
  console.log(`${String.UTF8.decodeUnsafe(block.addr, 5)} ${block.size}`);
}

function text(room: ArrayBuffer, length: i32): string {
  return String.UTF8.decode(room.slice(0, length));
}

function handle(): void {
  const status = apex.getErrorStatus().unwrap();
  const isWorker = status.failedProcessId == apex.getProcessId("worker").unwrap();
  const isRaised = status.errorCode == apex.ErrorCode.ApplicationError;
  console.log(`error ${isWorker && isRaised} ${String.UTF8.decode(status.message)}`);
}

apex.createSamplingPort("sampling_out", 16, apex.PortDirection.Source, apex.SECOND).unwrap();
apex.createSamplingPort("sampling_in", 16, apex.PortDirection.Destination, apex.SECOND).unwrap();
apex.createLogbook("faults", 8, 3, 2).unwrap();
apex.check(apex.createErrorHandler(handle, 8192));
const worker = apex.createProcess({
  name: "worker",
  entryPoint: work,
  stackSize: 5000,
  basePriority: 12,
  period: apex.INFINITE_TIME_VALUE,
  timeCapacity: apex.INFINITE_TIME_VALUE,
});
apex.check(apex.start(worker.unwrap()));
apex.check(apex.setPartitionMode(apex.OperatingMode.Normal));
