// Calls every service for storage, and prints "done". It stands in for a new project's app.js.

import * as apex from "./apex.js";

const { blockCopies, fileSystem, logbook, memoryBlock } = apex;

/** @param {string} text */
const bytes = (text) => new TextEncoder().encode(text);

/** @param {Uint8Array} message */
const text = (message) => new TextDecoder().decode(message);

/**
 * @param {unknown[]} found
 * @param {string} expected
 */
function expect(found, expected) {
  if (found.join(" ") !== expected) {
    throw new Error(`${found.join(" ")} is not ${expected}`);
  }
}

/**
 * Gives what a service fails with.
 *
 * @param {() => unknown} call
 */
function failure(call) {
  try {
    call();
  } catch (error) {
    return Object(error).payload;
  }
}

function useLogbook() {
  const book = logbook.getLogbookId("faults");
  logbook.writeLogbook(book, bytes("one"));
  logbook.writeLogbook(book, bytes("two"));
  logbook.overwriteLogbook(book, bytes("three"));
  apex.time.timedWait(20n * apex.MILLISECOND);
  const [message, state, code] = logbook.readLogbook(book, 0);
  expect([text(message), state, code], "three complete no-error");
  expect([logbook.getLogbookStatus(book).maxNbLoggedMessages], "3");
  expect([failure(() => logbook.writeLogbook(book, bytes("far too long")))], "invalid-param");
  logbook.clearLogbook(book);
  expect([logbook.readLogbook(book, 0)[2]], "no-action");
}

function useFile() {
  const file = fileSystem.openNewFile("/data/a");
  fileSystem.writeFile(file, bytes("abcdef"));
  fileSystem.resizeFile(file, 5n);
  expect([fileSystem.seekFile(file, -4n, "seek-end"), text(fileSystem.readFile(file, 3))], "1 bcd");
  const { position, size, nbOfChanges, lastUpdate } = fileSystem.getFileStatus(file);
  expect([position, size, nbOfChanges, lastUpdate.tmIsSet], "4 5 2 unset");
  fileSystem.syncFile(file);
  fileSystem.closeFile(file);
  const { code, errno } = failure(() => fileSystem.openFile("/maps/map", "read-write"));
  expect([code, errno], "invalid-config 2");
}

function useDirectory() {
  fileSystem.makeDirectory("/data/old");
  fileSystem.renameFile("/data/a", "/data/old/b");
  fileSystem.renameDirectory("/data/old", "/data/new");
  const directory = fileSystem.openDirectory("/data/new");
  expect(fileSystem.readDirectory(directory), "b file-entry");
  fileSystem.rewindDirectory(directory);
  expect(fileSystem.readDirectory(directory), "b file-entry");
  fileSystem.syncDirectory(directory);
  fileSystem.closeDirectory(directory);
  const { totalBytes, usedBytes, media } = fileSystem.getVolumeStatus("/data");
  expect([totalBytes, usedBytes, media], "262144 1024 nonvolatile");
  fileSystem.removeFile("/data/new/b");
  fileSystem.removeDirectory("/data/new");
}

const work = apex.entryPoint(() => {
  useLogbook();
  useFile();
  useDirectory();
  const { mode, size } = memoryBlock.getMemoryBlockStatus("table");
  blockCopies.writeMemoryBlock("table", 5, bytes("!"));
  expect([mode, size, text(blockCopies.readMemoryBlock("table", 3, 3))], "read-write 100 th!");
  console.log("done");
});

export const { initialize, runProcess } = apex.program(() => {
  logbook.createLogbook("faults", 8, 3, 2);
  const user = apex.process.createProcess({
    name: "user",
    entryPoint: work,
    stackSize: 64 * 1024,
    basePriority: 10,
    period: apex.INFINITE_TIME,
    timeCapacity: apex.INFINITE_TIME,
    deadline: "soft",
  });
  apex.process.start(user);
  apex.partition.setPartitionMode("normal");
});
