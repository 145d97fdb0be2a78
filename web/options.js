/** @import { Algorithm, LayoutOptions } from "../clients/js/src/types.js" */

/** The options' controls. One whose label has `data-for` shows, and counts, only with the algorithms named there. */
export class OptionsForm {
  #form;
  #algorithm;
  /** @type {Algorithm} */
  #ofTheGraph = "grid";

  /** @param {HTMLFormElement} form */
  constructor(form) {
    this.#form = form;
    this.#algorithm = /** @type {HTMLSelectElement} */ (form.elements.namedItem("algorithm"));
    this.#algorithm.addEventListener("change", () => this.#arrange());
    this.#arrange();
  }

  /** @param {LayoutOptions} inEffect As a layout reports them. A control that is not set shows what holds without it. */
  learn(inEffect) {
    if (this.#named === undefined) this.#ofTheGraph = inEffect.algorithm ?? "grid";
    for (const control of this.#controls.filter(({ name }) => name !== "timeLimitMs")) {
      const value = /** @type {Record<string, unknown>} */ (inEffect)[control.name];
      if (control instanceof HTMLInputElement) control.placeholder = control.value ? "" : String(value ?? "any");
      else control.options[0]?.replaceChildren(value === undefined || control.value ? "as written" : `(${value})`);
    }
    this.#arrange();
  }

  /** @param {LayoutOptions} options Are set without a `change` event, and all others are cleared. */
  write(options) {
    for (const control of this.#controls) {
      control.value = String(/** @type {Record<string, unknown>} */ (options)[control.name] ?? "");
      if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.value = "";
    }
    this.#arrange();
  }

  get #controls() {
    return /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ ([...this.#form.querySelectorAll("[name]")]);
  }

  /** @param {Algorithm} algorithm Is set without a `change` event. */
  choose(algorithm) {
    this.#algorithm.value = algorithm;
    this.#arrange();
  }

  /** @returns {LayoutOptions} Those that are set, and apply. */
  read() {
    const shown = this.#form.querySelectorAll("label:not([hidden]) > [name]");
    const set = /** @type {HTMLInputElement[]} */ ([...shown]).filter(({ value }) => value !== "");
    /** @param {HTMLInputElement} control */
    const typed = ({ type, value }) => (type === "number" ? Number(value) : value === "true" || (value !== "false" && value));
    return Object.fromEntries(set.map((control) => [control.name, typed(control)]));
  }

  /** The algorithm, unless the text or the service is left to choose it. */
  get #named() {
    return ["", "auto"].includes(this.#algorithm.value) ? undefined : this.#algorithm.value;
  }

  #arrange() {
    const algorithm = this.#named ?? this.#ofTheGraph;
    for (const label of this.#form.querySelectorAll("label")) label.hidden = label.dataset.for?.split(" ").includes(algorithm) === false;
  }
}
