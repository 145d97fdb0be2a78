const STEP = 40;
const LARGEST_FIT = 1.5;

/** Shows one SVG, which can be panned and zoomed by pointer, wheel and keyboard. */
export class Viewport {
  #frame;
  /** @type {SVGSVGElement | undefined} */
  #picture;
  #view = { x: 0, y: 0, scale: 1 };
  /** Once the user has moved the picture, a better one takes its place without fitting. */
  #isMoved = false;

  /** @param {HTMLElement} frame */
  constructor(frame) {
    this.#frame = frame;
    frame.addEventListener("pointerdown", (event) => frame.setPointerCapture(event.pointerId));
    frame.addEventListener("pointermove", (event) => {
      if (frame.hasPointerCapture(event.pointerId)) this.#pan(event.movementX, event.movementY);
    });
    frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top } = frame.getBoundingClientRect();
      this.zoom(0.998 ** event.deltaY, event.clientX - left, event.clientY - top);
    });
    frame.addEventListener("keydown", (event) => this.#press(event));
    new ResizeObserver(() => this.#isMoved || this.fit()).observe(frame);
  }

  /** @param {string} svg */
  show(svg) {
    const picture = new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("svg");
    if (!picture) return;
    this.#picture = picture;
    this.#frame.replaceChildren(picture);
    if (this.#isMoved) this.#apply();
    else this.fit();
  }

  fit() {
    this.#isMoved = false;
    if (!this.#picture) return;
    const { width, height } = this.#picture.viewBox.baseVal;
    const { clientWidth, clientHeight } = this.#frame;
    const scale = Math.min(clientWidth / width, clientHeight / height, LARGEST_FIT);
    this.#view = { x: (clientWidth - width * scale) / 2, y: (clientHeight - height * scale) / 2, scale };
    this.#apply();
  }

  /** @param {number} factor The point at `x`, `y` in the frame stays where it is. */
  zoom(factor, x = this.#frame.clientWidth / 2, y = this.#frame.clientHeight / 2) {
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
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  #apply() {
    const { x, y, scale } = this.#view;
    if (this.#picture) this.#picture.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
  }
}
