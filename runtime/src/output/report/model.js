// Turns the events of a run into lanes that can be searched by time. Times are in nanoseconds.

/**
 * A record of the event log, or the report's own `gap` or `end`.
 * @typedef {{ time: number, core?: number, partition?: string, process?: string } & (
 *   | { kind: "output" | "warning", text: string }
 *   | { kind: "mode", mode: string, start_condition: string }
 *   | { kind: "health", error: string, cause: string, action: string, backtrace: Call[], brief: string[],
 *       time_spent: Share[] }
 *   | { kind: "race", brief: string[] }
 *   | { kind: "refusal", service: string, name: string | null, code: string, reason: string }
 *   | { kind: "schedule", name: string, major_frame: number }
 *   | { kind: "stall", lost: number }
 *   | { kind: "lost", events: number }
 *   | { kind: "window", duration: number }
 *   | { kind: "state", state: string, waiting_on: string | null }
 *   | { kind: "release", release_point: number, deadline: number | null }
 *   | { kind: "replenish", deadline: number | null }
 *   | { kind: "sent" | "received", channel: string, sequence: number, length: number, bytes: string, stale?: boolean }
 *   | { kind: "dropped", channel: string, sequence: number, reason: string }
 *   | { kind: "gap", start: number, events: number }
 *   | { kind: "end" }
 * )} Entry
 * @typedef {{ function: string, file: string | null, line: number | null }} Call
 * @typedef {{ what: string, time: number }} Share
 * @typedef {{ title: string, headings: string[], labels: number, rows: string[][] }} Table
 * @typedef {{ name: string, time: number, extent: string, tables: Table[], health_left_out: number,
 *   partitions: { name: string, processes: string[] }[], profile: Profile | null }} Summary
 * @typedef {{ processes: ProcessProfile[], misses: MissProfile[] }} Profile
 * @typedef {{ partition: string, process: string, time: number,
 *   functions: { function: string, own: number, total: number }[] }} ProcessProfile
 * @typedef {{ time: number, partition: string, process: string, is_complete: boolean,
 *   uses: { process: string, function: string, time: number }[] }} MissProfile
 * @typedef {{ events: Entry[], summary: Summary }} Data
 */

/**
 * @typedef {object} Span A window, or a time that a process spent in one state.
 * @property {number} time
 * @property {number} end
 * @property {string} state `WINDOW`, or the state of a process.
 * @property {string} label
 * @property {number[]} cores Those that a window or a running process has, if there are several.
 * @property {number} busyBefore How long the lane's earlier spans were windows or running.
 *
 * @typedef {object} Mark Something that happened at an instant.
 * @property {number} time Where it is drawn.
 * @property {"release" | "deadline" | "message" | "output" | "note" | "fault"} shape
 * @property {Entry} entry
 * @property {Lane} lane
 * @property {{ time: number, end: number }} [missed] For a missed deadline, from the release to it.
 * @property {Mark} [sent] For a message that was received, where it was sent.
 *
 * @typedef {object} Lane
 * @property {string} name
 * @property {string} fullName
 * @property {Lane | null} parent The lane of a process's partition.
 * @property {Map<string, Lane>} children
 * @property {number} row
 * @property {Span[]} spans
 * @property {Mark[]} marks Routine ones, which are not drawn when they crowd.
 * @property {Mark[]} alerts Notes and faults, which always are.
 * @property {Mark | null} deadline The latest one, which a later event may call off.
 *
 * @typedef {{ time: number, end: number, events: number }} Gap
 * @typedef {{ from: number, to: number }} View
 */

/**
 * How many items come before a time.
 * @param {{ time: number }[]} items In order of time.
 * @param {number} time
 */
export function countBefore(items, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (items[middle].time < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The items in a view.
 * @template {{ time: number }} T
 * @param {T[]} items In order of time.
 * @param {View} view
 */
export function within(items, view) {
  return items.slice(countBefore(items, view.from), countBefore(items, view.to + 1));
}

/**
 * The last span that begins before a time.
 * @param {Lane} lane
 * @param {number} time
 * @returns {Span | undefined}
 */
export function spanBefore(lane, time) {
  return lane.spans[countBefore(lane.spans, time) - 1];
}

/**
 * For how long a lane has had a window, or has run, by a time.
 * @param {Lane} lane
 * @param {number} time
 */
export function busyUntil(lane, time) {
  const span = spanBefore(lane, time);
  if (!span) return 0;
  const isBusy = span.state === "WINDOW" || span.state === "RUNNING";
  return span.busyBefore + (isBusy ? Math.min(time, span.end) - span.time : 0);
}

/**
 * @param {Lane} parent
 * @param {string} name
 */
function childLane(parent, name) {
  const lane = parent.children.get(name) ?? newLane(name, parent.row < 0 ? null : parent);
  parent.children.set(name, lane);
  return lane;
}

/**
 * @param {string} name
 * @param {Lane | null} parent
 * @returns {Lane}
 */
function newLane(name, parent) {
  const fullName = parent ? `${parent.name}.${name}` : name;
  return {
    name,
    fullName,
    parent,
    children: new Map(),
    row: 0,
    spans: [],
    marks: [],
    alerts: [],
    deadline: null,
  };
}

/**
 * @param {Lane} lane
 * @param {number} time
 */
function endSpan(lane, time) {
  const last = lane.spans.at(-1);
  if (last) last.end = Math.min(last.end, time);
  if (last && last.end <= last.time) lane.spans.pop();
}

/**
 * @param {Lane} lane
 * @param {Omit<Span, "busyBefore">} span
 */
function addSpan(lane, span) {
  endSpan(lane, span.time);
  if (span.state !== "DORMANT")
    lane.spans.push({ ...span, busyBefore: busyUntil(lane, span.time) });
}

/** A run, ready to draw. */
export class Model {
  /** @param {Data} data */
  constructor({ events, summary }) {
    this.summary = summary;
    this.end = Math.max(summary.time, 1);
    /** The length of the initial schedule's major frame. */
    this.frame = events.find((entry) => entry.kind === "schedule")?.major_frame ?? this.end;
    /** @type {Mark[]} Health events, warnings and refusals. */
    this.incidents = [];
    /** @type {Mark[]} */
    this.output = [];
    /** @type {Mark[]} The first receipt of each message at each lane. */
    this.arrivals = [];
    /** @type {Gap[]} */
    this.gaps = [];
    /** How many events never reached the report. */
    this.lost = 0;
    /** @type {Map<string, { mark: Mark, readers: Lane[] }>} */
    this.messages = new Map();

    this.module = newLane("module", null);
    this.module.row = -1;
    for (const { name, processes } of summary.partitions) {
      const partition = childLane(this.module, name);
      for (const process of processes) childLane(partition, process);
    }
    for (const entry of events) this.take(entry);

    /** @type {Lane[]} */
    this.lanes = this.everyLane();
    this.lanes.forEach((lane, row) => {
      lane.row = row;
      endSpan(lane, summary.time);
      lane.marks.sort((a, b) => a.time - b.time);
    });
  }

  everyLane() {
    const partitions = [...this.module.children.values()];
    return [this.module, ...partitions.flatMap((lane) => [lane, ...lane.children.values()])];
  }

  /** @param {Entry} entry */
  take(entry) {
    const { time } = entry;
    const partition =
      entry.partition === undefined ? this.module : childLane(this.module, entry.partition);
    const lane = entry.process === undefined ? partition : childLane(partition, entry.process);
    /** @type {(shape: Mark["shape"], at?: number) => Mark} */
    const mark = (shape, at = time) => {
      const made = { time: at, shape, entry, lane };
      (shape === "note" || shape === "fault" ? lane.alerts : lane.marks).push(made);
      return made;
    };
    const cores = entry.core === undefined ? [] : [entry.core];
    switch (entry.kind) {
      case "window": {
        // Each of a window's cores has an event of its own.
        const last = partition.spans.at(-1);
        const end = time + entry.duration;
        if (last?.time === time) last.cores.push(...cores);
        else addSpan(partition, { time, end, state: "WINDOW", label: "window", cores });
        break;
      }
      case "state": {
        const label = entry.waiting_on
          ? `waiting on ${entry.waiting_on}`
          : entry.state.toLowerCase();
        const { state } = entry;
        const used = state === "RUNNING" ? cores : [];
        addSpan(lane, { time, end: Infinity, state, label, cores: used });
        if (entry.state === "DORMANT") callOffDeadline(lane, time);
        break;
      }
      case "release":
      case "replenish":
        if (entry.kind === "release") mark("release", entry.release_point);
        else callOffDeadline(lane, time);
        lane.deadline = entry.deadline === null ? null : mark("deadline", entry.deadline);
        break;
      case "sent":
        this.messages.set(`${entry.sequence} ${entry.channel}`, {
          mark: mark("message"),
          readers: [],
        });
        break;
      case "received": {
        const received = mark("message");
        const message = this.messages.get(`${entry.sequence} ${entry.channel}`);
        received.sent = message?.mark;
        if (message && !message.readers.includes(lane)) {
          message.readers.push(lane);
          this.arrivals.push(received);
        }
        break;
      }
      case "output":
        this.output.push(mark("output"));
        break;
      case "health": {
        const fault = mark("fault");
        // A deadline that passes outside the partition's windows is raised in the next one.
        const end = Math.min(lane.deadline?.time ?? time, time);
        const spent = entry.time_spent.reduce((sum, share) => sum + share.time, 0);
        if (spent > 0) fault.missed = { time: end - spent, end };
        this.incidents.push(fault);
        break;
      }
      case "race":
        this.incidents.push(mark("fault"));
        break;
      case "warning":
      case "refusal":
        this.incidents.push(mark("note"));
        break;
      case "mode":
        if (entry.mode !== "NORMAL") {
          for (const process of partition.children.values()) {
            endSpan(process, time);
            callOffDeadline(process, time);
          }
        }
        mark("note");
        break;
      case "gap":
        this.gaps.push({ time: entry.start, end: time, events: entry.events });
        this.bridge(entry.start, time);
        break;
      case "lost":
        this.lost += entry.events;
        mark("note");
        break;
      case "end":
        break;
      default:
        mark("note");
    }
  }

  /**
   * Cuts every span at a gap, and lets it go on afterwards unless an event there replaces it.
   * @param {number} start
   * @param {number} end
   */
  bridge(start, end) {
    for (const lane of this.everyLane()) {
      const last = lane.spans.at(-1);
      const rest = last && last.end > end ? { ...last, time: end } : null;
      endSpan(lane, start);
      lane.deadline = null;
      if (rest) addSpan(lane, rest);
    }
  }
}

/**
 * Removes a deadline that was moved, or whose process ended, before it came.
 * @param {Lane} lane
 * @param {number} time
 */
function callOffDeadline(lane, time) {
  if (lane.deadline && lane.deadline.time > time)
    lane.marks.splice(lane.marks.lastIndexOf(lane.deadline), 1);
  lane.deadline = null;
}
