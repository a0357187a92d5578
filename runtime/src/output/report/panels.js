// The parts of the page that are text: the heading, the incidents, the tables and the output.

import { byId, make } from "./dom.js";
import { countBefore } from "./model.js";
import { functionsOfMiss } from "./profile.js";
import { counted, describe, showCall, showInstant, showTime } from "./words.js";
/** @import { Mark, Model, Profile, Share, Table, View } from "./model.js" */

/** How many incidents are listed at a time. */
const BATCH = 200;
/** How many printed lines are listed, and how many of those come before the view. */
const [MOST_LINES, LINES_BEFORE] = [100, 3];

/** @param {Model} model */
export function showHeading({ summary, incidents, gaps, lost }) {
  document.title = `${summary.name} · wasm653 report`;
  byId("name").textContent = summary.name;
  byId("extent").textContent = summary.extent;

  const errors = incidents.flatMap(({ entry }) => (entry.kind === "health" ? [entry.error] : []));
  const misses = errors.filter((error) => error === "DEADLINE_MISSED").length;
  const verdict = `${counted(misses, "missed deadline")}, ${counted(errors.length - misses, "fault")}`;
  byId("verdict").textContent =
    summary.health_left_out + lost > 0 ? `at least ${verdict}` : verdict;
  byId("verdict").classList.toggle("fault", errors.length > 0);

  const notices = [];
  if (gaps.length > 0) {
    const events = gaps.reduce((sum, gap) => sum + gap.events, 0);
    const time = gaps.reduce((sum, gap) => sum + gap.end - gap.time, 0);
    notices.push(
      `This page leaves out ${counted(events, "event")} of a long run:`,
      `${showTime(time)} in ${counted(gaps.length, "grey stretch", "grey stretches")},`,
      `the first from ${showInstant(gaps[0].time)}.`,
      summary.health_left_out > 0
        ? `Among them are ${counted(summary.health_left_out, "miss or fault", "misses and faults")}.`
        : "",
      "The tables cover the whole run, and --events and --trace keep all of it.",
    );
  }
  if (lost > 0)
    notices.push(
      `The output could not keep up with the real clock, and lost ${counted(lost, "event")}.`,
    );
  byId("left-out").textContent = notices.join(" ");
  byId("left-out").hidden = notices.length === 0;
}

/** The list of misses, faults and warnings. The chosen one is open. */
export class Incidents {
  /**
   * @param {Mark[]} marks
   * @param {Profile | null} profile
   * @param {(mark: Mark) => void} onChoose
   */
  constructor(marks, profile, onChoose) {
    this.profile = profile;
    this.marks = marks;
    this.onChoose = onChoose;
    this.list = byId("incident-list");
    /** @type {HTMLElement[]} */
    this.items = [];
    this.more = make("button", "more aside");
    this.more.onclick = () => this.extend(this.items.length + BATCH);
    this.list.append(marks.length > 0 ? this.more : make("p", "aside", "There were none."));
    this.extend(BATCH);
  }

  /** @param {number} count How many to list in all. */
  extend(count) {
    for (const mark of this.marks.slice(this.items.length, count)) {
      const button = make(
        "button",
        "",
        make("b", mark.shape, describe(mark)[0]),
        make("span", "when", showInstant(mark.time)),
        make("span", "", mark.lane.fullName),
      );
      button.onclick = () => this.choose(mark);
      const item = make("div", "incident", button);
      this.items.push(item);
      this.more.before(item);
    }
    this.more.textContent = `Show more (${this.marks.length - this.items.length} left)`;
    if (this.items.length === this.marks.length) this.more.remove();
  }

  /** @param {Mark} mark */
  choose(mark) {
    const index = this.marks.indexOf(mark);
    this.extend(index + 1);
    this.list.querySelector(".detail")?.remove();
    this.list.querySelector(".chosen")?.classList.remove("chosen");
    this.items[index].classList.add("chosen");
    this.items[index].append(detail(mark, this.profile));
    this.items[index].scrollIntoView({ block: "nearest" });
    this.onChoose(mark);
  }
}

/**
 * @param {Mark} mark
 * @param {Profile | null} profile
 */
function detail(mark, profile) {
  const { entry } = mark;
  const element = make(
    "div",
    "detail",
    ...describe(mark)
      .slice(1)
      .map((line) => make("p", "", line)),
  );
  if (entry.kind !== "health") return element;
  if (entry.time_spent.length > 0)
    element.append(...shares(entry.time_spent), ...functionsOfMiss(profile, entry));
  element.append(...entry.brief.map((line) => make("p", "call", line)));
  if (entry.brief.at(-1)?.startsWith("and ")) {
    const calls = entry.backtrace.map((call) => make("p", "call", `at ${showCall(call)}`));
    element.append(make("details", "", make("summary", "aside", "All calls"), ...calls));
  }
  return element;
}

/**
 * Where the time went, as a bar and its key.
 * @param {Share[]} spent
 */
function shares(spent) {
  const bar = make("div", "shares");
  const keys = spent.map(({ what, time }) => {
    const word = what.split(" ")[0];
    const colour = ["running", "waiting", "outside"].includes(word) ? word : "ready";
    bar.appendChild(make("span", colour)).style.flexGrow = String(time);
    return make("p", `key ${colour}`, make("b", "", showTime(time)), ` ${what}`);
  });
  return [bar, ...keys];
}

/**
 * Whether a figure of the summary is bad news.
 * @param {string} heading
 * @param {string} cell
 */
function isAlarming(heading, cell) {
  if (heading === "mode") return cell !== "NORMAL";
  if (heading === "least slack") return /^-\d/.test(cell);
  return ["restarts", "misses", "drops", "stale reads"].includes(heading) && cell !== "0";
}

/** @param {Table[]} tables */
export function showTables(tables) {
  // The processes are the most, so they get the last column to themselves.
  const isLong = (/** @type {Table} */ table) => Number(table.title === "Processes");
  for (const { title, headings, labels, rows } of tables.sort((a, b) => isLong(a) - isLong(b))) {
    /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
    const row = (tag, cells) => {
      const element = make("tr", "");
      cells.forEach((cell, column) => {
        const { classList } = element.appendChild(make(tag, column < labels ? "" : "figure", cell));
        classList.toggle("fault", tag === "td" && isAlarming(headings[column], cell));
      });
      return element;
    };
    const body = make("tbody", "");
    for (const cells of rows) body.append(row("td", cells));
    const table = make("table", "", make("thead", "", row("th", headings)), body);
    byId("tables").append(make("section", "", make("div", "bar", make("h2", "", title)), table));
  }
}

/**
 * Lists what the partitions printed, from just before the view. Lines outside it are faint.
 * @param {Mark[]} output
 * @param {View} view
 * @param {(mark: Mark) => void} onChoose
 */
export function showOutput(output, view, onChoose) {
  const first = Math.max(countBefore(output, view.from) - LINES_BEFORE, 0);
  const lines = output.slice(first, first + MOST_LINES).map((mark) => {
    const when = make("span", "when", `${(Math.floor(mark.time / 1e3) / 1e6).toFixed(6)}s`);
    const style = mark.time < view.from || mark.time > view.to ? "line aside" : "line";
    const line = make("button", style, when, make("b", "", mark.lane.fullName), describe(mark)[1]);
    line.onclick = () => onChoose(mark);
    return line;
  });
  const rest = output.length - first - lines.length;
  /** @type {(text: string, isShown: boolean) => HTMLElement[]} */
  const remark = (text, isShown) => (isShown ? [make("p", "aside", text)] : []);
  byId("output-lines").replaceChildren(
    ...remark("Nothing was printed.", output.length === 0),
    ...remark(`Move the timeline back for ${counted(first, "earlier line")}.`, first > 0),
    ...lines,
    ...remark(`Move the timeline on for ${counted(rest, "later line")}.`, rest > 0),
  );
}
