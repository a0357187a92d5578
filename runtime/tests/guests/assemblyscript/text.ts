// Two processes build text in one function, and preempt each other at arbitrary points. A float is
// printed in only one place, so that the optimiser inlines the code that spells it.

import * as apex from "../../../../guest-sdk/assemblyscript/apex";
import { start } from "./start";

const PREEMPTIONS = 20_000;

function check(name: string, count: i32): void {
  const text = `<${name} ${count}${"."} is ${f64(count) + 0.25}>`;
  const digits = count.toString();
  const expected = "<" + name + " " + digits + ". is " + digits + ".25>";
  assert(text == expected, text + " is not " + expected);
}

let lowRounds = 0;

function runLow(): void {
  while (true) check("low", lowRounds++);
}

function runHigh(): void {
  let random: u32 = 1;
  for (let count = 0; count < PREEMPTIONS; count++) {
    random = random * 1664525 + 1013904223;
    apex.check(apex.timedWait(1000 + ((random >> 8) % 50_000)));
    check("high", 7_000_000 + count);
  }
  assert(lowRounds > 1000);
  console.log("done");
  apex.setPartitionMode(apex.OperatingMode.Idle);
}

start("low", runLow, 10);
start("high", runHigh, 20);
apex.check(apex.setPartitionMode(apex.OperatingMode.Normal));
