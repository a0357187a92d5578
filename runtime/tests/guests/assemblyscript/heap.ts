// Processes that allocate far more than the partition has, and preempt each other at arbitrary
// points. What each one builds is reachable only from its own stack.

import * as apex from "../../../../guest-sdk/assemblyscript/apex";
import { start } from "./start";

const PREEMPTIONS = 20_000;

class Link {
  constructor(
    public label: string,
    public values: Array<i32>,
    public next: Link | null,
  ) {}
}

function build(name: string, length: i32): Link | null {
  let list: Link | null = null;
  for (let i = 0; i < length; i++) {
    const values = new Array<i32>();
    for (let j = 0; j < 12; j++) values.push(i * j);
    const label = name + "-" + i.toString() + "-";
    list = new Link(label.repeat(3).toUpperCase(), values, list);
    assert((f64(i) + 0.25).toString() == i.toString() + ".25");
  }
  return list;
}

function verify(list: Link | null, name: string, length: i32): void {
  const counts = new Map<string, i32>();
  while (list) {
    const link: Link = list;
    list = link.next;
    length--;
    assert(link.label.toLowerCase().split("-").slice(4).join("") == name + length.toString());
    assert(link.values.reduce((sum, value) => sum + value, 0) == length * 66);
    assert((f64(length) + 0.5).toString() == length.toString() + ".5");
    counts.set(link.label, length);
    assert(counts.get(link.label) == length);
  }
  assert(length == 0);
}

let lowRounds = 0;

function runLow(): void {
  const kept = build("kept", 20);
  for (; ; lowRounds++) {
    verify(build("low", 1 + (lowRounds % 9)), "low", 1 + (lowRounds % 9));
    if (lowRounds % 64 == 0) verify(kept, "kept", 20);
  }
}

function runHigh(): void {
  let random: u32 = 1;
  for (let i = 0; i < PREEMPTIONS; i++) {
    const list = build("high", 2);
    random = random * 1664525 + 1013904223;
    apex.check(apex.timedWait(1000 + ((random >> 8) % 200_000)));
    verify(list, "high", 2);
  }
  assert(lowRounds > 1000);
  console.log("done");
  apex.setPartitionMode(apex.OperatingMode.Idle);
}

start("low", runLow, 10);
start("high", runHigh, 20);
apex.check(apex.setPartitionMode(apex.OperatingMode.Normal));
