// The parts of the page that come from --profile: where each process's time went, by function.

import { byId, make } from "./dom.js";
import { showTime } from "./words.js";
/** @import { Entry, ProcessProfile, Profile } from "./model.js" */

/** How many functions of a process are listed at first. */
const FIRST_FUNCTIONS = 6;

/** @param {Profile | null} profile */
export function showProfile(profile) {
  if (!profile) return;
  byId("profile").hidden = false;
  const busiestFirst = [...profile.processes].sort((a, b) => b.time - a.time);
  byId("profile-tables").append(...busiestFirst.map(functionTable));
}

/** @param {ProcessProfile} profile */
function functionTable({ partition, process, time, functions }) {
  const rows = functions.map(({ function: name, own, total }) => {
    const meter = make("div", "meter");
    meter.appendChild(make("span", "running")).style.width = `${(100 * own) / time}%`;
    meter.appendChild(make("span", "callees")).style.width = `${(100 * (total - own)) / time}%`;
    const label = make("td", "function", name);
    label.title = name;
    const figures = [`${((100 * own) / time).toFixed(1)}%`, showTime(own), showTime(total)];
    return make(
      "tr",
      "",
      label,
      make("td", "", meter),
      ...figures.map((it) => make("td", "figure", it)),
    );
  });
  const headings = make(
    "tr",
    "",
    make("th", "", `${partition}.${process}`),
    make("th", "", `ran for ${showTime(time)}`),
    ...["share", "itself", "total"].map((it) => make("th", "figure", it)),
  );
  const body = make("tbody", "", ...rows.slice(0, FIRST_FUNCTIONS));
  const element = make("div", "functions", make("table", "", make("thead", "", headings), body));
  if (rows.length > FIRST_FUNCTIONS) {
    const more = make("button", "more aside", `Show ${rows.length - FIRST_FUNCTIONS} more`);
    more.onclick = () => {
      body.replaceChildren(...rows);
      more.remove();
    };
    element.append(more);
  }
  return element;
}

/**
 * The functions that ran between the release and a missed deadline, if the profile has them.
 * @param {Profile | null} profile
 * @param {Entry} entry
 */
export function functionsOfMiss(profile, { time, partition, process }) {
  const miss = profile?.misses.find(
    (it) => it.time === time && it.partition === partition && it.process === process,
  );
  if (!miss || miss.uses.length === 0) return [];
  const lines = miss.uses.map((use) => {
    const owner = use.process === process ? "" : ` of ${use.process}`;
    return make(
      "p",
      "",
      make("b", "", showTime(use.time)),
      " in ",
      make("code", "", use.function),
      owner,
    );
  });
  const start = miss.is_complete ? "Since the release" : "In the last of that time";
  return [make("p", "aside", `${start}, the partition ran:`), ...lines];
}
