// The timeline's controls: what is in view, how that changes, and what lies under the pointer.

import { byId, make } from "./dom.js";
import { spanBefore, within } from "./model.js";
import { GUTTER, Painter, ROW, RULER } from "./painter.js";
import { describe, showInstant, showTime, withCores } from "./words.js";
/** @import { Mark, Model, View } from "./model.js" */

/** The shortest view, in nanoseconds. */
const CLOSEST = 200;
/** How near a mark the pointer must be, in pixels. */
const REACH = 6;

export class Timeline {
  /**
   * @param {Model} model
   * @param {(view: View) => void} onView Hears of each new view.
   * @param {(mark: Mark) => void} onPick Hears of a click on an incident.
   */
  constructor(model, onView, onPick) {
    this.model = model;
    this.onView = onView;
    this.canvas = byId("lanes");
    this.scroller = byId("scroller");
    this.tooltip = byId("tooltip");
    /** @type {View} */
    this.view = { from: 0, to: Math.min(4 * model.frame, model.end) };
    /** @type {Mark | null} */
    this.chosen = null;
    this.isStale = false;
    byId("spacer").style.height = `${RULER + model.lanes.length * ROW + 4}px`;
    /** @type {Painter} The one that drew what is on the screen. */
    this.painter = this.draw();
    this.listenToButtons();
    this.listenToPointer(onPick);
    this.scroller.addEventListener("scroll", () => this.drawSoon());
    new ResizeObserver(() => this.drawSoon()).observe(this.scroller);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.drawSoon());
  }

  get length() {
    return this.view.to - this.view.from;
  }

  draw() {
    const { model, view, canvas, scroller } = this;
    canvas.style.height = `${Math.min(scroller.clientHeight, byId("spacer").clientHeight)}px`;
    this.painter = new Painter(canvas, model, view, scroller.scrollTop);
    this.painter.drawLanes(this.chosen);
    new Painter(byId("overview"), model, { from: 0, to: model.end }, 0).drawOverview(view);
    byId("range").textContent = [view.from, view.to]
      .map((time) => showTime(time, this.length / 100))
      .join(" to ");
    this.onView(view);
    this.isStale = false;
    return this.painter;
  }

  /** Draws once for all the input that arrives before the screen's next refresh. */
  drawSoon() {
    if (!this.isStale) requestAnimationFrame(() => this.isStale && this.draw());
    this.isStale = true;
  }

  /**
   * Changes the view, and keeps it inside the run.
   * @param {number} anchor A time.
   * @param {number} fraction How far across the view that time is to be.
   * @param {number} length
   */
  place(anchor, fraction, length) {
    length = Math.min(Math.max(length, CLOSEST), this.model.end);
    const from = Math.max(0, Math.min(anchor - fraction * length, this.model.end - length));
    this.view = { from, to: from + length };
    this.tooltip.hidden = true;
    this.drawSoon();
  }

  /** @type {(factor: number, fraction?: number) => void} */
  zoom(factor, fraction = 0.5) {
    this.place(this.view.from + fraction * this.length, fraction, this.length * factor);
  }

  /** @param {number} fraction Of the view. */
  pan(fraction) {
    this.place(this.view.from, -fraction, this.length);
  }

  /**
   * Shows a mark with what led up to it.
   * @param {Mark} mark
   */
  jumpTo(mark) {
    this.chosen = mark;
    const leadUp = mark.time - (mark.missed?.time ?? mark.time);
    this.place(mark.time, 0.6, Math.max(2 * leadUp, 1.5 * this.model.frame));
    this.scroller.scrollIntoView({ block: "nearest" });
    this.scroller.scrollTop = RULER + mark.lane.row * ROW - this.scroller.clientHeight / 2;
    this.draw();
  }

  listenToButtons() {
    /** @type {(action: () => void) => () => void} */
    const atOnce = (action) => () => {
      action();
      this.draw();
    };
    const [closer, further] = [atOnce(() => this.zoom(0.5)), atOnce(() => this.zoom(2))];
    byId("zoom-in").onclick = closer;
    byId("zoom-out").onclick = further;
    byId("zoom-all").onclick = atOnce(() => this.zoom(Infinity));
    byId("zoom-frame").onclick = atOnce(() => {
      const { frame } = this.model;
      this.place(Math.floor((this.view.from + this.length / 2) / frame) * frame, 0, frame);
    });
    const keys = new Map([
      ["+", closer],
      ["=", closer],
      ["-", further],
      ["ArrowLeft", () => this.pan(-0.2)],
      ["ArrowRight", () => this.pan(0.2)],
    ]);
    addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey) keys.get(event.key)?.();
    });
  }

  /** @param {(mark: Mark) => void} onPick */
  listenToPointer(onPick) {
    const { canvas } = this;
    const overview = byId("overview");
    /** @type {(pixels: number, element: HTMLElement) => number} */
    const across = (pixels, element) => pixels / (element.clientWidth - GUTTER);
    let [lastX, pressX] = [0, 0];
    canvas.onpointerdown = (event) => {
      lastX = pressX = event.clientX;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (canvas.hasPointerCapture(event.pointerId))
        this.pan(across(lastX - event.clientX, canvas));
      else this.hover(event);
      lastX = event.clientX;
    };
    canvas.onpointerleave = () => (this.tooltip.hidden = true);
    canvas.onclick = (event) => {
      const incident = this.marksAt(event).find((mark) => this.model.incidents.includes(mark));
      if (incident && Math.abs(event.clientX - pressX) < REACH) onPick(incident);
    };
    canvas.onwheel = (event) => {
      // Over the names the wheel keeps its usual job, which is to reach the other lanes.
      if (event.offsetX < GUTTER) return;
      event.preventDefault();
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(across(event.deltaX, canvas));
      else this.zoom(Math.exp(event.deltaY / 400), across(event.offsetX - GUTTER, canvas));
    };
    overview.onpointerdown = overview.onpointermove = (event) => {
      if (event.buttons)
        this.place(across(event.offsetX - GUTTER, overview) * this.model.end, 0.5, this.length);
    };
  }

  /**
   * The marks near the pointer: notes and faults first, then the nearest.
   * @param {MouseEvent} event
   */
  marksAt({ offsetX, offsetY }) {
    const { painter } = this;
    const lane = painter.laneAt(offsetY);
    const time = painter.time(offsetX);
    const near = { from: painter.time(offsetX - REACH), to: painter.time(offsetX + REACH) };
    /** @type {(marks: Mark[]) => Mark[]} */
    const nearest = (marks) =>
      within(marks, near).sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time));
    return lane ? [...nearest(lane.alerts), ...nearest(lane.marks)].slice(0, 3) : [];
  }

  /** @param {PointerEvent} event */
  hover(event) {
    const { painter, tooltip } = this;
    const lane = painter.laneAt(event.offsetY);
    tooltip.hidden = !lane;
    if (!lane) return;
    /** @type {(when: string, lines: string[]) => HTMLElement} */
    const note = (when, [heading, ...details]) =>
      make(
        "div",
        "",
        make("b", "", heading),
        make("span", "when", ` ${when}`),
        ...details.map((it) => make("p", "", it)),
      );
    tooltip.replaceChildren(make("div", "aside", lane.fullName));
    if (event.offsetX >= GUTTER - REACH) {
      const time = painter.time(event.offsetX);
      const span = spanBefore(lane, time);
      tooltip.append(
        ...this.marksAt(event).map((mark) => note(`at ${showInstant(mark.time)}`, describe(mark))),
      );
      if (span && span.end > time) {
        const bounds = `${showInstant(span.time)} to ${showInstant(span.end)}`;
        const lines = [withCores(span.label, span), bounds];
        tooltip.append(note(`for ${showTime(span.end - span.time)}`, lines));
      }
    }
    tooltip.style.left = "0";
    const [width, height] = [tooltip.offsetWidth, tooltip.offsetHeight];
    tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - width - 24))}px`;
    tooltip.style.top = `${event.clientY + (event.clientY + height + 24 > innerHeight ? -height - 12 : 18)}px`;
  }
}
