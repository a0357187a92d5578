// The APEX services of ARINC 653, entry points and error reports, for a wasm653 partition in
// JavaScript. componentize-js generates the services themselves from apex.wit.
//
// Each process is an engine of its own that starts from the state after the program's top level,
// so processes share no variables: they look objects up by name, and talk through them.

import { abortProcess } from "wasm653:apex/language@0.1.0";

export * as blackboard from "wasm653:apex/blackboard@0.1.0";
export * as blockCopies from "wasm653:apex/block-copies@0.1.0";
export * as buffer from "wasm653:apex/buffer@0.1.0";
export * as event from "wasm653:apex/event@0.1.0";
export * as fileSystem from "wasm653:apex/file-system@0.1.0";
export * as health from "wasm653:apex/health@0.1.0";
export * as logbook from "wasm653:apex/logbook@0.1.0";
export * as memoryBlock from "wasm653:apex/memory-block@0.1.0";
export * as mutex from "wasm653:apex/mutex@0.1.0";
export * as partition from "wasm653:apex/partition@0.1.0";
export * as process from "wasm653:apex/process@0.1.0";
export * as queuing from "wasm653:apex/queuing@0.1.0";
export * as sampling from "wasm653:apex/sampling@0.1.0";
export * as samplingExtensions from "wasm653:apex/sampling-extensions@0.1.0";
export * as schedule from "wasm653:apex/schedule@0.1.0";
export * as semaphore from "wasm653:apex/semaphore@0.1.0";
export * as time from "wasm653:apex/time@0.1.0";

/** Times are BigInts of nanoseconds. */
export const INFINITE_TIME = -1n;
export const MICROSECOND = 1_000n;
export const MILLISECOND = 1_000_000n;
export const SECOND = 1_000_000_000n;

// The code that componentize-js generates passes each time and id through `BigInt.asIntN`, and then
// traps if the result is negative, as INFINITE_TIME is. So it gets the same bits unsigned. That code
// has globals of its own, and the program's BigInt stays as it is.
const bindingsBigInt = abortProcess.constructor("return BigInt")();
bindingsBigInt.asIntN = bindingsBigInt.asUintN;

/** @typedef {() => void | Promise<void>} Body */

/** @type {Body[]} */
const entryPoints = [];
let isRunning = false;

/**
 * Turns a function into the number that a process is created with.
 *
 * @param {Body} body
 * @returns {number}
 */
export function entryPoint(body) {
  if (isRunning) {
    throw new Error("use apex.entryPoint at the top level, where every process sees it");
  }
  return entryPoints.push(body) - 1;
}

/**
 * Gives the two functions that the program must export. `main` initialises the partition.
 *
 * @param {Body} main
 * @returns {{ initialize: () => Promise<void>, runProcess: (entryPoint: number) => Promise<void> }}
 */
export function program(main) {
  return { initialize: () => run(main), runProcess: (number) => run(entryPoints[number]) };
}

/** @param {Body} body */
async function run(body) {
  isRunning = true;
  try {
    await body();
  } catch (error) {
    abortProcess(new TextEncoder().encode(describe(error)));
  }
}

/**
 * Says what was thrown, and where in the program.
 *
 * @param {unknown} error
 * @returns {string}
 */
function describe(error) {
  // A service's error is no instance of the program's own Error.
  const frames = String(Object(error).stack ?? "").split("\n");
  // Each is `function@path:line:column`. Compiling a regular expression would take milliseconds.
  const place = frames
    .map((it) => it.slice(Math.max(it.lastIndexOf("/"), it.indexOf("@")) + 1, it.lastIndexOf(":")))
    .find((it) => it && !it.startsWith("apex.js:") && !it.startsWith("initializer.js:"));
  return place ? `${String(error)} (${place})` : `uncaught ${String(error)}`;
}
