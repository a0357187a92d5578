// Calls every service for storage, and prints "done".

import * as apex from "../../../../guest-sdk/assemblyscript/apex";

const room = new ArrayBuffer(16);

function bytes(text: string): ArrayBuffer {
  return String.UTF8.encode(text);
}

function text(from: ArrayBuffer, length: i32): string {
  return String.UTF8.decode(from.slice(0, length));
}

function useLogbook(): void {
  const book = apex.getLogbookId("faults").unwrap();
  apex.check(apex.writeLogbook(book, bytes("one")));
  apex.check(apex.writeLogbook(book, bytes("two")));
  assert(apex.writeLogbook(book, bytes("three")) == apex.ReturnCode.NotAvailable);
  apex.check(apex.overwriteLogbook(book, bytes("three")));
  const newest = apex.readLogbook(book, 0, room);
  assert(text(room, newest.length) == "three" && newest.writeStatus == apex.WriteStatus.InProgress);
  apex.check(apex.timedWait(apex.SECOND / 50));
  const oldest = apex.readLogbook(book, 1, room);
  assert(text(room, oldest.length) == "one" && oldest.writeStatus == apex.WriteStatus.Complete);
  const status = apex.getLogbookStatus(book).unwrap();
  assert(status.maxNbLoggedMessages == 3 && status.nbLoggedMessages == 2);
  apex.check(apex.clearLogbook(book));
  assert(apex.readLogbook(book, 0, room).code == apex.ReturnCode.NoAction);
}

function useFile(): void {
  const file = apex.openNewFile("/data/a").unwrap();
  apex.check(apex.writeFile(file, bytes("abcdef")).code);
  apex.check(apex.resizeFile(file, 5).code);
  assert(apex.seekFile(file, -4, apex.FileSeek.SeekEnd).unwrap() == 1);
  const small = new ArrayBuffer(3);
  assert(text(small, apex.readFile(file, small).unwrap()) == "bcd");
  const status = apex.getFileStatus(file).unwrap();
  assert(status.position == 4 && status.size == 5 && status.nbOfChanges == 2);
  apex.check(apex.syncFile(file).code);
  apex.check(apex.closeFile(file).code);
  const refused = apex.openFile("/maps/map", apex.FileMode.ReadWrite);
  assert(refused.code == apex.ReturnCode.InvalidConfig && refused.errno == apex.EACCES);
}

function useDirectory(): void {
  apex.check(apex.makeDirectory("/data/old").code);
  apex.check(apex.renameFile("/data/a", "/data/old/b").code);
  apex.check(apex.renameDirectory("/data/old", "/data/new").code);
  const directory = apex.openDirectory("/data/new").unwrap();
  for (let round = 0; round < 2; round++) {
    const entry = apex.readDirectory(directory);
    assert(entry.directoryEntry == "b" && entry.entryKind == apex.EntryKind.FileEntry);
    apex.check(apex.rewindDirectory(directory).code);
  }
  apex.check(apex.syncDirectory(directory).code);
  apex.check(apex.closeDirectory(directory).code);
  const status = apex.getVolumeStatus("/data").unwrap();
  assert(status.totalBytes == 1 << 18 && status.usedBytes == 1024);
  assert(status.accessRights == apex.FileMode.ReadWrite && status.media == apex.Media.Nonvolatile);
  apex.check(apex.removeFile("/data/new/b").code);
  apex.check(apex.removeDirectory("/data/new").code);
}

function work(): void {
  useLogbook();
  useFile();
  useDirectory();
  const block = apex.getMemoryBlockStatus("table").unwrap();
  assert(String.UTF8.decodeUnsafe(block.addr, 5) == "north" && block.size == 100);
  console.log("done");
}

apex.createLogbook("faults", 8, 3, 2).unwrap();
const user = apex.createProcess({
  name: "user",
  entryPoint: work,
  stackSize: 8192,
  basePriority: 10,
  period: apex.INFINITE_TIME_VALUE,
  timeCapacity: apex.INFINITE_TIME_VALUE,
});
apex.check(apex.start(user.unwrap()));
apex.check(apex.setPartitionMode(apex.OperatingMode.Normal));
