// Draws one picture of the timeline. Its cost follows the pixels, not the number of events.

import { freshContext } from "./dom.js";
import { busyUntil, countBefore, within } from "./model.js";
import { counted, showTime, withCores } from "./words.js";
/** @import { Lane, Mark, Model, View } from "./model.js" */

/** The width of the lanes' names, the height of the ruler and the height of a lane, in pixels. */
export const [GUTTER, RULER, ROW] = [140, 24, 26];

const MOST_ARROWS = 120;

/** @typedef {(name: string) => string} Palette Gives a colour of the style sheet. */

/** @returns {Palette} */
function palette() {
  const style = getComputedStyle(document.documentElement);
  const colours = new Map();
  return (name) =>
    colours.get(name) ?? colours.set(name, style.getPropertyValue(`--${name}`)).get(name);
}

/** A canvas on which a stretch of time runs from left to right. */
export class Painter {
  /**
   * @param {HTMLElement} canvas
   * @param {Model} model
   * @param {View} view
   * @param {number} scroll How many pixels of lanes are above the top.
   */
  constructor(canvas, model, view, scroll) {
    this.context = freshContext(canvas);
    this.colour = palette();
    this.model = model;
    this.view = view;
    this.scroll = scroll;
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    /** Nanoseconds for each pixel. */
    this.scale = (view.to - view.from) / Math.max(this.width - GUTTER, 1);
  }

  /** @param {number} time */
  x(time) {
    return GUTTER + (time - this.view.from) / this.scale;
  }

  /** @param {number} x */
  time(x) {
    return this.view.from + (x - GUTTER) * this.scale;
  }

  /** @param {Lane} lane */
  top(lane) {
    return RULER + lane.row * ROW - this.scroll;
  }

  /**
   * @param {number} y
   * @returns {Lane | undefined}
   */
  laneAt(y) {
    return y < RULER ? undefined : this.model.lanes[Math.floor((y - RULER + this.scroll) / ROW)];
  }

  /** @type {(colour: string, x: number, y: number, width: number, height: number, alpha?: number) => void} */
  box(colour, x, y, width, height, alpha = 1) {
    this.context.globalAlpha = alpha;
    this.context.fillStyle = this.colour(colour);
    this.context.fillRect(x, y, width, height);
    this.context.globalAlpha = 1;
  }

  /**
   * Fills a stretch of time, wide enough to see, as far as it is in view.
   * @type {(colour: string, span: { time: number, end: number }, y: number, height: number, alpha?: number) => [number, number]}
   */
  stretch(colour, span, y, height, alpha = 1) {
    const left = Math.max(this.x(span.time), GUTTER);
    const width = Math.min(this.x(span.end), this.width) - left;
    if (width > 0) this.box(colour, left, y, Math.max(width, 1.5), height, alpha);
    return [left, width];
  }

  /**
   * Writes as much of a text as fits.
   * @type {(colour: string, text: string, x: number, y: number, room: number) => void}
   */
  label(colour, text, x, y, room) {
    const { width } = this.context.measureText(text);
    const kept = Math.floor((text.length * room) / width) - 2;
    if (width > room && kept < 6) return;
    this.context.fillStyle = this.colour(colour);
    this.context.fillText(width > room ? `${text.slice(0, kept)}…` : text, x, y, room);
  }

  /** @type {(colour: string, points: number[][], isHollow?: boolean) => void} */
  polygon(colour, points, isHollow = false) {
    const { context } = this;
    context.beginPath();
    for (const [x, y] of points) context.lineTo(x, y);
    context.closePath();
    context.strokeStyle = this.colour(isHollow ? colour : "card");
    context.fillStyle = this.colour(isHollow ? "card" : colour);
    context.fill();
    context.stroke();
  }

  /**
   * Draws the lanes.
   * @param {Mark | null} chosen
   */
  drawLanes(chosen) {
    const first = Math.floor(this.scroll / ROW);
    const lanes = this.model.lanes.slice(first, first + Math.ceil(this.height / ROW));
    for (const lane of lanes)
      if (!lane.parent) this.box("stripe", 0, this.top(lane), this.width, ROW);
    for (const lane of lanes) this.drawSpans(lane);
    this.drawGaps(RULER);
    if (chosen) this.drawChosen(chosen);
    this.drawArrows();
    for (const lane of lanes) this.drawMarks(lane);
    for (const lane of lanes) this.drawName(lane);
    this.drawRuler();
  }

  /**
   * Draws the whole run as a strip, with the part that the lanes show.
   * @param {View} shown
   */
  drawOverview(shown) {
    this.drawGaps(0);
    const [left, width] = this.stretch(
      "window",
      { time: shown.from, end: shown.to },
      0,
      this.height,
      0.25,
    );
    for (const x of [left, left + width - 1]) this.box("window", x, 0, 1, this.height);
    for (const shape of ["note", "fault"]) {
      const marks = this.model.incidents.filter((mark) => mark.shape === shape);
      for (const x of new Set(marks.map((mark) => Math.floor(this.x(mark.time))))) {
        this.box(shape, x - 1, 8, 2, this.height - 16);
      }
    }
    this.label("faint", "whole run", 12, this.height / 2, GUTTER - 20);
  }

  /** @param {Lane} lane */
  drawName(lane) {
    const [top, indent] = [this.top(lane), lane.parent ? 24 : 12];
    this.box(lane.parent ? "card" : "stripe", 0, top, GUTTER - 6, ROW);
    const { font } = this.context;
    if (!lane.parent) this.context.font = `600 ${font}`;
    this.label(
      lane === this.model.module ? "faint" : "text",
      lane.name,
      indent,
      top + ROW / 2,
      GUTTER - indent - 8,
    );
    this.context.font = font;
  }

  drawRuler() {
    this.box("card", 0, 0, this.width, RULER);
    const least = Math.max(100 * this.scale, 1);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
    for (let time = Math.ceil(this.view.from / step) * step; time <= this.view.to; time += step) {
      const x = Math.round(this.x(time));
      this.box("faint", x, 6, 1, this.height, 0.18);
      this.label("faint", showTime(time, step), x + 4, RULER / 2, step / this.scale - 6);
    }
  }

  /**
   * The spans in view, or `null` if they are too many to tell apart.
   * @param {Lane} lane
   */
  spansInView({ spans }) {
    const [first, last] = [
      Math.max(countBefore(spans, this.view.from) - 1, 0),
      countBefore(spans, this.view.to),
    ];
    return last - first > this.width / 2 ? null : spans.slice(first, last);
  }

  /** @param {Lane} lane */
  drawSpans(lane) {
    const top = this.top(lane);
    const middle = top + ROW / 2;
    // A process's lane is tinted wherever its partition has the processor.
    for (const window of (lane.parent && this.spansInView(lane.parent)) ?? []) {
      this.stretch("window", window, top, ROW, 0.09);
    }
    const spans = this.spansInView(lane);
    if (!spans) this.drawLoad(lane);
    for (const span of spans ?? []) {
      if (span.state === "WINDOW") {
        const [left, width] = this.stretch("window", span, top + 2, ROW - 2, 0.36);
        const text = withCores(showTime(span.end - span.time), span);
        if (width > 50) this.label("text", text, left + 7, middle + 1, width - 10);
      } else if (span.state === "WAITING") {
        const [left, width] = this.stretch("waiting", span, top + ROW - 7, 2);
        const isRoutine = span.label.endsWith("release point");
        if (width > 70 && !isRoutine)
          this.label("faint", span.label, left + 8, middle - 1, width - 14);
      } else {
        const colour = span.state === "FAULTED" ? "fault" : span.label;
        const [left, width] = this.stretch(colour, span, top + 5, ROW - 10);
        if (width > 62)
          this.label(
            colour === "ready" ? "text" : "card",
            withCores(span.label, span),
            left + 8,
            middle,
            width - 10,
          );
      }
    }
  }

  /**
   * From afar, a lane is a chart of its share of the processor.
   * @param {Lane} lane
   */
  drawLoad(lane) {
    // Whole major frames, or the bars would beat against the schedule.
    const step = Math.ceil((2 * this.scale) / this.model.frame) * this.model.frame;
    const bar = step / this.scale > 8 ? 2 * this.scale : step;
    for (let time = Math.floor(this.view.from / bar) * bar; time < this.view.to; time += bar) {
      const share = (busyUntil(lane, time + bar) - busyUntil(lane, time)) / bar;
      const height = share > 0 ? 1 + share * (ROW - 5) : 0;
      const [colour, alpha] = lane.parent ? ["running", 1] : ["window", 0.5];
      this.stretch(
        colour,
        { time, end: time + bar },
        this.top(lane) + ROW - 2 - height,
        height,
        alpha,
      );
    }
  }

  /** @param {number} top */
  drawGaps(top) {
    for (const gap of this.model.gaps) {
      const [left, width] = this.stretch("waiting", gap, top, this.height - top, 0.3);
      if (width > 60)
        this.label(
          "faint",
          `${counted(gap.events, "event")} left out`,
          left + 8,
          top + ROW / 2,
          width - 12,
        );
    }
  }

  /**
   * Points out a mark, and for a missed deadline the time since the release.
   * @param {Mark} mark
   */
  drawChosen(mark) {
    if (mark.missed) {
      const top = this.top(mark.lane);
      this.stretch("fault", mark.missed, top, ROW, 0.14);
      for (const y of [top, top + ROW - 1]) this.stretch("fault", mark.missed, y, 1);
    }
    this.box(
      mark.shape === "output" ? "text" : mark.shape,
      Math.round(this.x(mark.time)),
      RULER,
      1,
      this.height,
    );
  }

  drawArrows() {
    const { context, view, model } = this;
    const first = countBefore(model.arrivals, view.from);
    if (countBefore(model.arrivals, view.to) - first > MOST_ARROWS) return;
    context.strokeStyle = context.fillStyle = this.colour("message");
    context.globalAlpha = 0.7;
    // Some of those that arrive later were sent by now.
    for (const { sent, time, lane } of model.arrivals.slice(first, first + 2 * MOST_ARROWS)) {
      if (!sent || sent.time > view.to) continue;
      const [x0, y0] = [this.x(sent.time), this.top(sent.lane) + ROW / 2];
      const [x1, y1] = [this.x(time), this.top(lane) + ROW / 2];
      const angle = Math.atan2(y1 - y0, x1 - x0);
      context.beginPath();
      context.moveTo(x0, y0);
      context.lineTo(x1, y1);
      context.stroke();
      context.beginPath();
      context.moveTo(x1, y1);
      for (const side of [-0.35, 0.35])
        context.lineTo(x1 - 10 * Math.cos(angle + side), y1 - 10 * Math.sin(angle + side));
      context.fill();
    }
    context.globalAlpha = 1;
  }

  /** @param {Lane} lane */
  drawMarks(lane) {
    const count = countBefore(lane.marks, this.view.to) - countBefore(lane.marks, this.view.from);
    const routine = count > this.width / 6 ? [] : within(lane.marks, this.view);
    const alerts = within(lane.alerts, this.view);
    const layers = [
      routine,
      ...["note", "fault"].map((shape) => alerts.filter((mark) => mark.shape === shape)),
    ];
    for (const marks of layers) {
      let previous = -Infinity;
      for (const mark of marks) {
        const x = Math.round(this.x(mark.time)) + 0.5;
        if (marks !== routine && x - previous < 4) continue;
        this.drawMark(mark.shape, x, this.top(lane));
        previous = x;
      }
    }
  }

  /** @type {(shape: Mark["shape"], x: number, top: number) => void} */
  drawMark(shape, x, top) {
    const [y, bottom] = [top + ROW / 2, top + ROW];
    /** @type {(radius: number) => number[][]} */
    const diamond = (radius) => [
      [x, y - radius],
      [x + radius, y],
      [x, y + radius],
      [x - radius, y],
    ];
    if (shape === "release")
      this.polygon("text", [
        [x, bottom - 9],
        [x + 5, bottom],
        [x - 5, bottom],
      ]);
    else if (shape === "deadline")
      this.polygon(
        "text",
        [
          [x, top + 8],
          [x + 4, top + 1.5],
          [x - 4, top + 1.5],
        ],
        true,
      );
    else if (shape === "fault") this.polygon("fault", diamond(8));
    else if (shape === "message") this.polygon("message", diamond(3.5));
    else if (shape === "note") this.box("note", x - 3.5, y - 3, 7, 7);
    else this.box("text", x - 0.5, top + 1, 1, 4);
  }
}
