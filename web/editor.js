import { byId } from "./dom.js";
import { Handles } from "./handles.js";
import { algorithmOf, drift, read, readingOf, unplacedGraphOf } from "./requests.js";
import { Refusal, pause } from "./service.js";
import { Sketch, boxesOf } from "./sketch.js";
import { Viewport } from "./viewport.js";

/** @import { Algorithm, Box, Job, Layout, LayoutOptions, Point } from "../clients/js/src/types.js" */
/** @import { Reading } from "./requests.js" */
/** @import { Order, Service } from "./service.js" */

/**
 * @typedef {object} Watcher
 * @property {(job: Job) => void} progress
 * @property {(job: Job & { result: Layout }, algorithm: Algorithm, isOfTheText: boolean) => void} done
 *   A job that is not of the text is of a move or of tidying.
 * @property {(canUndo: boolean) => void} moved
 * @property {() => void} drawn
 * @property {(error: unknown) => void} failed
 */

/** @typedef {{ boxes: Map<string, Box>, shown: Editor["shown"], drawn: Map<string, Box> }} Snapshot */

const MOST_UNDOS = 100;

/** Keeps the drawing in step with the text and the user's hands. Each new wish ends the work on the last. */
export class Editor {
  viewport = new Viewport(byId("viewport", HTMLElement));
  /** @type {{ id: string, order: Order, origin?: Point } | undefined} The job whose picture is on show. */
  shown;
  #service;
  #watcher;
  #handles;
  #work = new AbortController();
  /** @type {Sketch | undefined} There is none while a layout starts afresh. */
  #sketch;
  /** @type {Map<string, Box>} The nodes as the picture has them. */
  #drawn = new Map();
  /** @type {{ dropped?: string } | undefined} A move that has not been sent yet. */
  #unsent;
  /** @type {AbortSignal | undefined} Of the work that sends moves, while there are any. */
  #routing;
  /** The picture is of an earlier text. It cannot be edited, since that would end the work on the new one. */
  #isStale = true;
  /** @type {Record<"past" | "future", Snapshot[]>} The drawing before each move, and after each that was undone. */
  #history = { past: [], future: [] };
  #isMoving = false;

  /**
   * @param {Service} service
   * @param {Watcher} watcher
   */
  constructor(service, watcher) {
    this.#service = service;
    this.#watcher = watcher;
    this.#handles = new Handles(this.viewport, {
      scene: () => (!this.#isStale && this.#sketch?.scene) || { boxes: new Map(), edges: [], pinned: new Set() },
      move: (boxes, dropped) => {
        if (!this.#sketch || this.#isStale) return;
        if (!this.#isMoving) this.#remember([...this.#history.past.slice(1 - MOST_UNDOS), this.#snapshot(this.#sketch)]);
        this.#isMoving = dropped === undefined;
        this.#sketch.boxes = boxes;
        this.#handles.update(this.#drawn);
        this.#unsent = { dropped };
        if (this.#routing?.aborted ?? true) this.#start((signal) => this.#sendMoves(signal), false);
      },
      togglePin: (id) => {
        if (!this.#sketch?.pinned.delete(id)) this.#sketch?.pinned.add(id);
        this.#handles.update();
      },
    });
  }

  /** @param {Order} order Forgets all moves and pins. */
  layOut(order) {
    this.#sketch = undefined;
    this.#handles.reset([]);
    return this.#start((signal) => this.#layOut(order, signal));
  }

  /** @param {Order} order Has an edited text, whose nodes keep their arrangement. */
  edit(order) {
    return this.#start(async (signal) => (await this.#carryOver(order, signal)) || this.#layOut(order, signal));
  }

  /**
   * @param {"stress" | "adjust"} algorithm
   * @param {LayoutOptions} chosen
   */
  tidy(algorithm, chosen) {
    const sketch = this.#sketch;
    if (!sketch) return;
    const { order, options } = sketch.tidy(algorithm, { ...sketch.reading.options, ...chosen });
    this.#start(async (signal) => {
      const job = await this.#service.run(order, signal, this.#watcher.progress);
      await this.#show(job.id, order, signal, job.result, sketch);
      // Removing overlaps does not change what kind of drawing it is.
      const lasting = algorithm === "stress" ? options : { ...sketch.options, routing: options.routing };
      this.#adopt(job.result, sketch.reading, lasting, sketch.pinned);
      this.#watcher.done(job, algorithm, false);
    }, false);
  }

  /**
   * Undoes a move, or does it again.
   * @param {"past" | "future"} to
   */
  travel(to) {
    const sketch = this.#sketch;
    const snapshot = sketch && !this.#isStale && !this.#isMoving ? this.#history[to].pop() : undefined;
    if (!sketch || !snapshot) return;
    this.#history[to === "past" ? "future" : "past"].push(this.#snapshot(sketch));
    this.#watcher.moved(this.#history.past.length > 0);
    const { boxes, shown, drawn } = snapshot;
    sketch.boxes = boxes;
    this.#unsent = shown ? undefined : {};
    this.#start(async (signal) => {
      if (!shown) return this.#sendMoves(signal);
      const svg = await (await this.#service.result(shown.id, "svg", signal)).text();
      signal.throwIfAborted();
      this.viewport.show(svg, shown.origin, { x: 0, y: 0 });
      [this.shown, this.#drawn] = [shown, drawn];
      this.#handles.update(drawn);
      this.#watcher.drawn();
    }, false);
  }

  /**
   * It has no picture if that has not caught up with the boxes.
   * @param {Sketch} sketch
   * @returns {Snapshot}
   */
  #snapshot({ boxes }) {
    const isDrawn = [...boxes].every(([id, { x, y }]) => x === this.#drawn.get(id)?.x && y === this.#drawn.get(id)?.y);
    return { boxes, shown: isDrawn ? this.shown : undefined, drawn: this.#drawn };
  }

  /** @param {Snapshot[]} past */
  #remember(past) {
    this.#history = { past, future: [] };
    this.#watcher.moved(past.length > 0);
  }

  /** After the colour scheme has changed. */
  async repaint() {
    const { shown } = this;
    const svg = shown && (await (await this.#service.result(shown.id, "svg")).text());
    if (svg && shown === this.shown) this.viewport.show(svg, shown.origin, { x: 0, y: 0 });
  }

  abandon() {
    this.#work.abort();
  }

  /** @param {boolean} isStale */
  #setStale(isStale) {
    this.#isStale = isStale;
    this.viewport.frame.classList.toggle("stale", isStale);
    this.#handles.update(this.#drawn);
  }

  /**
   * @param {(signal: AbortSignal) => Promise<unknown>} work
   * @param {boolean} [isStale] Whether the picture is out of date meanwhile.
   */
  async #start(work, isStale = true) {
    this.#work.abort();
    const { signal } = (this.#work = new AbortController());
    this.#setStale(isStale);
    this.viewport.frame.ariaBusy = "true";
    await work(signal).catch((error) => signal.aborted || this.#watcher.failed(error));
    if (!signal.aborted) this.viewport.frame.ariaBusy = "false";
  }

  /**
   * Draws each better placement, one at a time.
   * @param {Order} order
   * @param {AbortSignal} signal
   */
  async #layOut(order, signal) {
    /** @type {number | undefined} */
    let drawnCost;
    /** @type {Promise<void> | undefined} */
    let drawing;
    const job = await this.#service.run(order, signal, (job) => {
      this.#watcher.progress(job);
      if (drawing || job.progress.objective === drawnCost) return;
      drawnCost = job.progress.objective;
      this.#sketch = undefined;
      this.#handles.reset([]);
      drawing = this.#show(job.id, order, signal).catch(() => {}).finally(() => (drawing = undefined));
    });
    await drawing;
    await this.#show(job.id, order, signal, job.result);
    const reading = read(order.body) ?? readingOf(job.result);
    const options = { ...reading.options, ...order.options, algorithm: algorithmOf(job.result) };
    this.#adopt(job.result, reading, options, new Set(reading.graph?.nodes.filter(({ fixed }) => fixed).map(({ id }) => id)));
    this.#watcher.done(job, options.algorithm, true);
  }

  /**
   * Resolves with whether it could.
   * @param {Order} edited
   * @param {AbortSignal} signal
   */
  async #carryOver(edited, signal) {
    const [sketch, own] = [this.#sketch, read(edited.body)];
    const named = edited.options.algorithm ?? own?.options.algorithm;
    if (!sketch || named === "adjust" || named === "route") return false;

    // Only the service reads the other formats, so their graph is taken from a layout without any search.
    const hasty = { ...edited, options: { ...edited.options, timeLimitMs: 0, compress: /** @type {const} */ ("none") } };
    const probe = own ? undefined : (await this.#service.run(hasty, signal)).result;
    const reading = probe ? readingOf(probe) : own;
    if (!reading || !sketch.hasOptionsOf(reading)) return false;
    const options = { ...reading.options, ...edited.options, algorithm: sketch.algorithmAfterEdit(named, probe) };
    const graph = probe ? unplacedGraphOf(probe, options) : reading.graph;
    const carried = graph && sketch.carryOver(graph, reading, options);
    if (!carried) return false;
    const job = await this.#service.run(carried.order, signal, this.#watcher.progress).catch((error) => {
      // The text itself is then sent, so that faults come with its lines.
      if (!(error instanceof Refusal && [400, 413, 422].includes(error.problem.status))) throw error;
    });
    if (!job) return false;
    await this.#show(job.id, carried.order, signal, job.result, sketch);
    options.algorithm = algorithmOf(job.result);
    this.#adopt(job.result, reading, options, carried.pinned);
    job.result.warnings = [...new Set([...(probe?.warnings ?? []), ...job.result.warnings])];
    this.#watcher.done(job, options.algorithm, true);
    return true;
  }

  /**
   * One request at a time, each with the latest positions.
   * @param {AbortSignal} signal
   */
  async #sendMoves(signal) {
    const sketch = this.#sketch;
    this.#routing = signal;
    try {
      while (sketch && this.#unsent) {
        const move = this.#unsent;
        const order = sketch.reroute(move.dropped);
        try {
          const job = await this.#service.run(order, signal);
          await this.#show(job.id, order, signal, job.result, "still");
          if (move === this.#unsent) this.#unsent = undefined;
          const isLast = !this.#unsent && move.dropped !== undefined;
          if (isLast) sketch.boxes = new Map([...boxesOf(job.result)].filter(([id]) => sketch.boxes.has(id)));
          this.#handles.update(this.#drawn);
          if (isLast) this.#watcher.done(job, "route", false);
        } catch (error) {
          if (!(error instanceof Refusal && error.problem.status === 429)) throw error;
          await pause();
          signal.throwIfAborted();
        }
      }
    } finally {
      if (this.#routing === signal) this.#routing = undefined;
    }
  }

  /**
   * @param {string} id Of a job.
   * @param {Order} order
   * @param {AbortSignal} signal
   * @param {Layout} [layout] If the job has ended.
   * @param {Sketch | "still"} [anchor] What stays in its place on the screen: a sketch's nodes, or the coordinates.
   */
  async #show(id, order, signal, layout, anchor) {
    const svg = await (await this.#service.result(id, "svg", signal)).text();
    signal.throwIfAborted();
    const nodes = layout?.nodes ?? [];
    if (anchor instanceof Sketch) {
      const pinned = nodes.filter(({ id }) => anchor.pinned.has(id));
      this.viewport.showWithinSight(svg, layout?.origin, drift(anchor.boxes, pinned.length ? pinned : nodes));
    } else {
      this.viewport.show(svg, layout?.origin, anchor && { x: 0, y: 0 });
    }
    this.shown = { id, order, origin: layout?.origin };
    this.#drawn = layout ? boxesOf(layout) : new Map();
    this.#setStale(false);
    this.#watcher.drawn();
  }

  /** @param {ConstructorParameters<typeof Sketch>} parts */
  #adopt(...parts) {
    this.#sketch = new Sketch(...parts);
    this.#isMoving = false;
    this.#remember([]);
    this.#handles.reset(parts[0].nodes);
    this.#handles.update(this.#drawn);
  }
}
