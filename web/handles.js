import { byId, create } from "./dom.js";
import { Drag } from "./drag.js";
import { AXES } from "./lattice.js";

/** @import { Box, Layout } from "../clients/js/src/types.js" */
/** @import { Scene } from "./drag.js" */
/** @import { Axis } from "./lattice.js" */
/** @import { Viewport } from "./viewport.js" */

/**
 * @typedef {object} Owner
 * @property {() => Scene} scene
 * @property {(boxes: Map<string, Box>, dropped?: string) => void} move With the node's id once it is let go.
 * @property {(id: string) => void} togglePin
 */

/** A press that moves less, in pixels of the screen, only selects. */
const SLOP = 4;
const KEY_STEP = 10;
/** @type {Record<string, [Axis, number] | undefined>} */
const ARROWS = { ArrowLeft: ["x", -1], ArrowRight: ["x", 1], ArrowUp: ["y", -1], ArrowDown: ["y", 1] };

/** A clear button over each node, by which pointer, touch and keyboard select, move and pin it. */
export class Handles {
  #viewport;
  #owner;
  #list = byId("handles", HTMLElement);
  #guides = byId("guides", HTMLElement);
  #pin = byId("pin", HTMLButtonElement);
  #tidy = byId("tidy", HTMLButtonElement);
  /** @type {Map<string, HTMLButtonElement>} */
  #buttons = new Map();
  /** @type {string | undefined} */
  #selected;
  /** @type {{ id: string, drag: Drag } | undefined} */
  #held;
  /** @type {PointerEvent | undefined} */
  #press;

  /**
   * @param {Viewport} viewport
   * @param {Owner} owner
   */
  constructor(viewport, owner) {
    this.#viewport = viewport;
    this.#owner = owner;
    this.#pin.addEventListener("click", () => this.#selected !== undefined && owner.togglePin(this.#selected));
    viewport.frame.addEventListener("pointerdown", () => this.#press || this.#select(undefined));
    viewport.frame.addEventListener("keydown", (event) => this.#cycle(event));
  }

  /** @param {Layout["nodes"]} nodes Buttons outlive a redrawing, so that the focus does too. */
  reset(nodes) {
    const ids = new Set(nodes.map(({ id }) => id));
    this.#held = this.#press = undefined;
    for (const [id, button] of this.#buttons) if (!ids.has(id) && this.#buttons.delete(id)) button.remove();
    for (const { id, label } of nodes) (this.#buttons.get(id) ?? this.#add(id)).ariaLabel = label || id;
    this.#select(this.#selected !== undefined && ids.has(this.#selected) ? this.#selected : undefined);
  }

  /** @param {Map<string, Box>} [drawn] The picture lags behind a drag. Until it catches up, the buttons show. */
  update(drawn) {
    const { boxes, pinned, lattice } = this.#owner.scene();
    for (const [id, { x, y, width, height }] of boxes) {
      const [button, old] = [this.#buttons.get(id), drawn?.get(id)];
      if (!button) continue;
      Object.assign(button.style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
      button.ariaPressed = String(pinned.has(id));
      if (old) button.classList.toggle("ahead", Math.hypot(old.x - x, old.y - y) > 0.1);
    }
    this.#list.inert = this.#tidy.disabled = boxes.size === 0;
    this.#pin.disabled = this.#selected === undefined || !boxes.has(this.#selected);
    this.#pin.ariaPressed = String(this.#selected !== undefined && pinned.has(this.#selected));

    const guides = (this.#held?.drag.guides ?? []).map(({ axis, at }) => {
      const guide = create("div", { className: axis });
      guide.style.setProperty("--at", `${at}px`);
      return guide;
    });
    this.#guides.replaceChildren(...guides);
    this.#guides.classList.toggle("lattice", Boolean(this.#held && lattice));
    for (const axis of lattice ? AXES : []) {
      this.#guides.style.setProperty(`--pitch-${axis}`, `${lattice?.[axis].pitch}px`);
      this.#guides.style.setProperty(`--offset-${axis}`, `${lattice?.[axis].offset}px`);
    }
  }

  /** @param {string} id */
  #add(id) {
    const button = create("button", { type: "button" });
    button.addEventListener("focus", () => this.#select(id));
    button.addEventListener("blur", () => this.#press || this.#release());
    button.addEventListener("pointerdown", (event) => {
      if (this.#press || event.button !== 0) return;
      this.#release();
      this.#press = event;
      button.setPointerCapture(event.pointerId);
      button.focus({ preventScroll: true });
      this.#select(id);
    });
    button.addEventListener("pointermove", (event) => this.#pull(id, event));
    button.addEventListener("lostpointercapture", (event) => {
      if (event.pointerId !== this.#press?.pointerId) return;
      this.#press = undefined;
      this.#release(event.shiftKey);
    });
    button.addEventListener("dblclick", () => this.#owner.togglePin(id));
    // Enter, Space and assistive technology click without a pointer.
    button.addEventListener("click", ({ detail }) => detail === 0 && this.#owner.togglePin(id));
    button.addEventListener("keydown", (event) => this.#type(id, event));
    button.addEventListener("keyup", ({ key }) => ARROWS[key] && !this.#press && this.#release());
    this.#buttons.set(id, button);
    this.#list.append(button);
    return button;
  }

  /** @param {string | undefined} id */
  #select(id) {
    this.#selected = id;
    // Tab stops at one node only, since there may be thousands.
    const stop = id ?? this.#buttons.keys().next().value;
    for (const [own, button] of this.#buttons) {
      button.classList.toggle("selected", own === id);
      button.tabIndex = own === stop ? 0 : -1;
    }
    const button = id === undefined ? undefined : this.#buttons.get(id);
    if (button && button === document.activeElement && !this.#press) this.#viewport.reveal(button);
    this.update();
  }

  /** @param {string} id */
  #hold(id) {
    return (this.#held ??= { id, drag: new Drag(id, this.#owner.scene(), this.#viewport.scale) }).drag;
  }

  #release(isFree = false) {
    if (!this.#held) return;
    const { id, drag } = this.#held;
    this.#held = undefined;
    if (!isFree) drag.drop();
    this.#owner.move(drag.boxes, id);
  }

  /**
   * @param {string} id
   * @param {PointerEvent} event
   */
  #pull(id, { pointerId, clientX, clientY, timeStamp, shiftKey }) {
    if (pointerId !== this.#press?.pointerId || this.#list.inert) return;
    const [x, y, { scale }] = [clientX - this.#press.clientX, clientY - this.#press.clientY, this.#viewport];
    if (!this.#held && Math.hypot(x, y) < SLOP) return;
    const drag = this.#hold(id);
    drag.move({ x: Math.round(x / scale), y: Math.round(y / scale) }, timeStamp, shiftKey);
    this.#owner.move(drag.boxes);
  }

  /**
   * @param {string} id
   * @param {KeyboardEvent} event
   */
  #type(id, event) {
    if (event.ctrlKey || event.metaKey || event.altKey || this.#press) return;
    const arrow = ARROWS[event.key];
    if (arrow) {
      const drag = this.#hold(id);
      drag.step(arrow[0], arrow[1] * KEY_STEP, event.shiftKey);
      this.#owner.move(drag.boxes);
      this.#viewport.reveal(/** @type {Element} */ (event.target));
      event.preventDefault();
    } else if (event.key.toLowerCase() === "p") {
      this.#owner.togglePin(id);
    } else if (event.key === "Escape") {
      this.#viewport.frame.focus();
      this.#select(undefined);
    }
  }

  /** @param {KeyboardEvent} event */
  #cycle({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    if (key.toLowerCase() !== "n" || ctrlKey || metaKey || altKey || this.#press) return;
    const ids = [...this.#buttons.keys()];
    const index = this.#selected === undefined ? -Number(!shiftKey) : ids.indexOf(this.#selected);
    this.#buttons.get(ids.at((index + (shiftKey ? -1 : 1)) % ids.length) ?? "")?.focus({ preventScroll: true });
  }
}
