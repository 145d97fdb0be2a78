/** @import { Point } from "../clients/js/src/types.js" */

const STEP = 40;
const LARGEST_FIT = 1.5;
/** Of the frame. The rest is room for a drawing to grow in without being fitted again. */
const FILL = 0.88;
/** The blank edge of a picture, which may leave the frame. */
const PAPER_MARGIN = 20;

/** Shows one SVG on a sheet in the drawing's coordinates, which can be panned and zoomed by pointer, wheel and keyboard. */
export class Viewport {
  #sheet;
  /** @type {SVGSVGElement | undefined} */
  #picture;
  #origin = { x: 0, y: 0 };
  #view = { x: 0, y: 0, scale: 1 };
  /** Once the user has moved the picture, a better one takes its place without fitting. */
  #isMoved = false;
  /** An edited drawing stays in its place when the frame changes size. */
  #isHeld = false;

  /** @param {HTMLElement} frame Its only child is the sheet. */
  constructor(frame) {
    this.frame = frame;
    this.#sheet = /** @type {HTMLElement} */ (frame.firstElementChild);
    frame.addEventListener("pointerdown", ({ target, pointerId }) => target instanceof HTMLButtonElement || frame.setPointerCapture(pointerId));
    frame.addEventListener("pointermove", (event) => {
      if (frame.hasPointerCapture(event.pointerId)) this.#pan(event.movementX, event.movementY);
    });
    frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top } = frame.getBoundingClientRect();
      this.zoom(0.998 ** event.deltaY, event.clientX - left, event.clientY - top);
    });
    frame.addEventListener("keydown", (event) => this.#press(event));
    new ResizeObserver(() => this.#isMoved || this.#isHeld || this.fit()).observe(frame);
  }

  get scale() {
    return this.#view.scale;
  }

  /**
   * @param {string} svg
   * @param {Point} [origin] The drawing's coordinates of the picture's point 0, 0. A title lies above that.
   * @param {Point} [drift] How far the coordinates have shifted. With it, what was on the screen stays in its place.
   */
  show(svg, origin = { x: 0, y: 0 }, drift = undefined) {
    const picture = new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("svg");
    if (!picture) return;
    picture.role = "img";
    const corner = { x: origin.x + picture.viewBox.baseVal.x, y: origin.y + picture.viewBox.baseVal.y };
    Object.assign(picture.style, { left: `${corner.x}px`, top: `${corner.y}px` });
    this.#picture?.remove();
    this.#sheet.prepend(picture);
    [this.#picture, this.#origin, this.#isHeld] = [picture, corner, Boolean(drift)];
    this.#view.x -= (drift?.x ?? 0) * this.scale;
    this.#view.y -= (drift?.y ?? 0) * this.scale;
    if (this.#isMoved || drift) this.#apply();
    else this.fit();
  }

  /** @param {Parameters<Viewport["show"]>} picture Is fitted only if the last one was wholly in sight, and this one is not. */
  showWithinSight(...picture) {
    const isInSight = () => !this.#picture || Math.hypot(...this.#shortfall(this.#picture)) <= PAPER_MARGIN * this.scale;
    const wasInSight = isInSight();
    this.show(...picture);
    if (wasInSight && !isInSight()) this.fit();
  }

  fit() {
    this.#isMoved = this.#isHeld = false;
    if (!this.#picture) return;
    const { width, height } = this.#picture.viewBox.baseVal;
    const { clientWidth, clientHeight } = this.frame;
    const scale = Math.min(FILL * Math.min(clientWidth / width, clientHeight / height), LARGEST_FIT);
    const { x, y } = this.#origin;
    this.#view = { x: clientWidth / 2 - (x + width / 2) * scale, y: clientHeight / 2 - (y + height / 2) * scale, scale };
    this.#apply();
  }

  /** @param {Element} element Is panned into sight. */
  reveal(element) {
    const [right, down] = this.#shortfall(element);
    if (right || down) this.#pan(right, down);
  }

  /**
   * The pan that would bring it into the frame.
   * @param {Element} element
   * @returns {[number, number]}
   */
  #shortfall(element) {
    const [own, frame] = [element.getBoundingClientRect(), this.frame.getBoundingClientRect()];
    return [Math.max(frame.left - own.left, 0) || Math.min(frame.right - own.right, 0), Math.max(frame.top - own.top, 0) || Math.min(frame.bottom - own.bottom, 0)];
  }

  /** @param {number} factor The point at `x`, `y` in the frame stays where it is. */
  zoom(factor, x = this.frame.clientWidth / 2, y = this.frame.clientHeight / 2) {
    const view = this.#view;
    const growth = Math.min(Math.max(view.scale * factor, 0.005), 20) / view.scale;
    view.scale *= growth;
    this.#pan((x - view.x) * (1 - growth), (y - view.y) * (1 - growth));
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  #pan(right, down) {
    this.#view.x += right;
    this.#view.y += down;
    this.#isMoved = true;
    this.#apply();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: () => this.#pan(STEP, 0),
      ArrowRight: () => this.#pan(-STEP, 0),
      ArrowUp: () => this.#pan(0, STEP),
      ArrowDown: () => this.#pan(0, -STEP),
      "+": () => this.zoom(1.25),
      "=": () => this.zoom(1.25),
      "-": () => this.zoom(0.8),
      0: () => this.fit(),
    };
    const action = event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented ? undefined : actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  #apply() {
    const { x, y, scale } = this.#view;
    this.#sheet.style.setProperty("--pixel", `${1 / scale}px`);
    this.#sheet.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
  }
}
