// Times and events in words.

/** @import { Call, Mark, Span } from "./model.js" */

/**
 * A time in the largest unit that leaves a whole part.
 * @param {number} time
 * @param {number} [resolution] The least difference to show. Four digits' worth by default.
 */
export function showTime(time, resolution = time / 1e3) {
  const power = time < 1 ? 2 : Math.min(3, Math.floor(Math.log10(time) / 3));
  const unit = 1e3 ** power;
  const decimals = Math.ceil(Math.log10(unit / Math.max(resolution, 1)) - 1e-9);
  return `${Number((time / unit).toFixed(Math.max(0, decimals)))}${["ns", "us", "ms", "s"][power]}`;
}

/**
 * A module time, to the microsecond.
 * @param {number} time
 */
export function showInstant(time) {
  return showTime(time < 1e6 ? time : time - (time % 1e3), 1);
}

/**
 * @param {number} number
 * @param {string} one
 * @param {string} [many]
 */
export function counted(number, one, many = `${one}s`) {
  return `${number.toLocaleString("en")} ${number === 1 ? one : many}`;
}

/**
 * Words about a span, followed by its cores if the module has several.
 * @param {string} text
 * @param {Span} span
 */
export function withCores(text, { cores }) {
  if (cores.length === 0) return text;
  return `${text} on ${cores.length === 1 ? "core" : "cores"} ${cores.join(", ")}`;
}

/** @param {Call} call */
export function showCall(call) {
  const place = [call.file, call.line].filter((part) => part !== null).join(":");
  return call.file === null ? call.function : `${call.function} (${place})`;
}

/**
 * A heading, then any number of details.
 * @param {Mark} mark
 * @returns {string[]}
 */
export function describe({ entry, shape, time, sent }) {
  switch (entry.kind) {
    case "health":
      return [entry.error, entry.cause, `action: ${entry.action}`];
    case "race":
      return entry.brief;
    case "warning":
      return ["warning", entry.text];
    case "output":
      return ["printed", entry.text];
    case "refusal":
      return [
        `${entry.service} refused`,
        `${entry.name === null ? "" : `${entry.name}: `}${entry.reason}`,
        entry.code,
      ];
    case "mode":
      return [`mode ${entry.mode}`, `start condition: ${entry.start_condition}`];
    case "schedule":
      return [`schedule ${entry.name}`, `major frame ${showTime(entry.major_frame, 1)}`];
    case "stall":
      return ["host stall", `${showTime(entry.lost)} lost`];
    case "lost":
      return [`${counted(entry.events, "event")} lost`, "the output could not keep up"];
    case "dropped":
      return [`message ${entry.sequence} dropped`, `channel ${entry.channel}`, entry.reason];
    case "replenish":
      return ["deadline", `set by REPLENISH at ${showInstant(entry.time)}`];
    case "release":
      if (shape === "deadline")
        return ["deadline", `${showTime(time - entry.release_point)} after the release`];
      return [
        "release",
        entry.deadline === null ? "no deadline" : `deadline at ${showInstant(entry.deadline)}`,
      ];
    case "sent":
    case "received": {
      const bytes =
        entry.bytes.replace(/..(?!$)/g, "$& ") +
        (entry.bytes.length < 2 * entry.length ? " …" : "");
      return [
        `${entry.kind} message ${entry.sequence}${entry.stale ? ", stale" : ""}`,
        `channel ${entry.channel}`,
        ...(sent ? [`${showTime(time - sent.time)} after ${sent.lane.fullName} sent it`] : []),
        `${counted(entry.length, "byte")}: ${bytes}`,
      ];
    }
    default:
      return [entry.kind];
  }
}
