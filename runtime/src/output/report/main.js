// Reads the run that the page holds, and opens at its first miss or fault.

import { byId } from "./dom.js";
import { Model } from "./model.js";
import { Incidents, showHeading, showOutput, showTables } from "./panels.js";
import { showProfile } from "./profile.js";
import { Timeline } from "./timeline.js";

const model = new Model(JSON.parse(byId("data").textContent));
showHeading(model);
showTables(model.summary.tables);
showProfile(model.summary.profile);

/** @type {Incidents} */
const incidents = new Incidents(model.incidents, model.summary.profile, (mark) =>
  timeline.jumpTo(mark),
);
/** @type {Timeline} */
const timeline = new Timeline(
  model,
  (view) => showOutput(model.output, view, (mark) => timeline.jumpTo(mark)),
  (mark) => incidents.choose(mark),
);
const firstFault = model.incidents.find((mark) => mark.shape === "fault");
if (firstFault) incidents.choose(firstFault);
