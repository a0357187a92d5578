// What the browser tests do to the page, as a user would. No part of the page itself.

/** @type {string[]} */
const errors = [];
addEventListener("error", (event) => errors.push(event.message));

/**
 * Replaces the page with the answer to a question about it, as JSON that needs no escaping in HTML.
 * @param {() => unknown} question
 */
export function probe(question) {
  addEventListener("load", () => {
    let result = null;
    try {
      result = question();
    } catch (error) {
      errors.push(String(error));
    }
    const escape = (/** @type {string} */ it) => `\\u00${it.charCodeAt(0).toString(16)}`;
    document.body.textContent = JSON.stringify({ errors, result }).replace(/[<>&]/g, escape);
  });
}

/** @param {string} selector */
function find(selector) {
  const element = document.querySelector(selector);
  if (!(element instanceof HTMLElement)) throw new Error(`there is no ${selector}`);
  return element;
}

/** @param {string} selector */
export function read(selector) {
  return find(selector).innerText;
}

/** @param {string} selector */
export function click(selector) {
  find(selector).click();
}

/**
 * What the tooltip says over a lane.
 * @param {string} lane
 * @param {number} fraction How far across the view.
 */
export function hover(lane, fraction) {
  const canvas = find("#lanes");
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const names = 140;
  for (let y = 0; y < height; y += 10) {
    const place = { clientX: left + names + fraction * (width - names), clientY: top + y };
    canvas.dispatchEvent(new PointerEvent("pointermove", place));
    if (!find("#tooltip").hidden && read("#tooltip > *") === lane) return read("#tooltip");
  }
  throw new Error(`there is no lane ${lane}`);
}

/**
 * Whether the lanes have a pixel of one of the style sheet's colours.
 * @param {string} name
 */
export function isDrawn(name) {
  const canvas = /** @type {HTMLCanvasElement} */ (find("#lanes"));
  const pixels = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height)
    .data.buffer;
  const colour = parseInt(
    `${getComputedStyle(canvas).getPropertyValue(`--${name}`).slice(1)}ff`,
    16,
  );
  const view = new DataView(pixels ?? new ArrayBuffer(0));
  for (let at = 0; at < view.byteLength; at += 4) if (view.getUint32(at) === colour) return true;
  return false;
}

/**
 * How many shapes an action draws.
 * @param {() => void} action
 */
export function countShapes(action) {
  const { prototype } = CanvasRenderingContext2D;
  const { fillRect, fill } = prototype;
  let count = 0;
  Object.assign(prototype, { fillRect: () => count++, fill: () => count++ });
  action();
  Object.assign(prototype, { fillRect, fill });
  return count;
}
