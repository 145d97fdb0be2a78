/** @import { Job, LayoutOptions, Problem } from "../clients/js/src/types.js" */

/** @typedef {{ body: string, options: LayoutOptions }} Order A graph's text, and the options that override its own. */

const RETRY_PAUSE_MS = 1000;

export class Refusal extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @param {LayoutOptions} options */
export const queryOf = (options) => `options=${encodeURIComponent(JSON.stringify(options))}`;

/** @param {Job} job */
export const isRunning = ({ status }) => status === "queued" || status === "running";

export const pause = () => new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE_MS));

/** The service that served the page. */
export class Service {
  /** The API key or token. It goes only into a header, which is why events and downloads are fetched. */
  secret = "";
  #askForSecret;

  /** @param {() => void} askForSecret */
  constructor(askForSecret) {
    this.#askForSecret = askForSecret;
  }

  /**
   * Resolves with the job once it has a layout. An abort cancels it.
   * @param {Order} order
   * @param {AbortSignal} signal
   * @param {(job: Job) => void} [onProgress] Without it, a short job takes only one request.
   */
  async run({ body, options }, signal, onProgress) {
    // This call is not aborted: a job that was accepted has to be cancelled by its id.
    const response = await this.#call(`v1/jobs?${queryOf(options)}`, { method: "POST", body, headers: onProgress ? {} : { Prefer: "wait=2" } });
    /** @type {Job} */
    let job = await response.json();
    const cancel = () => void (isRunning(job) && this.#call(`v1/jobs/${job.id}`, { method: "DELETE", keepalive: true }).catch(() => {}));
    if (signal.aborted) cancel();
    signal.addEventListener("abort", cancel);
    try {
      for (const jobs = this.#updates(job.id, signal); isRunning(job); ) {
        job = (await jobs.next()).value;
        signal.throwIfAborted();
        if (isRunning(job)) onProgress?.(job);
      }
    } finally {
      if (!isRunning(job)) signal.removeEventListener("abort", cancel);
    }
    signal.throwIfAborted();
    if (!job.result) throw new Refusal(job.error ?? { status: 409, title: "Cancelled", detail: "the job was cancelled", errors: [] });
    return { ...job, result: job.result };
  }

  /**
   * @param {string} id
   * @param {string} format
   * @param {AbortSignal} [signal]
   */
  result(id, format, signal) {
    const theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    return this.#call(`v1/jobs/${id}/result?to=${format}&theme=${theme}`, { signal });
  }

  /** @param {string} id */
  stop(id) {
    return this.#call(`v1/jobs/${id}/stop`, { method: "POST" });
  }

  /**
   * Rejects unless the service agrees, and asks for a key when it wants one.
   * @param {string} path
   * @param {RequestInit} init
   */
  async #call(path, init) {
    const sent = this.secret;
    const response = await fetch(path, { ...init, headers: { ...init.headers, ...(sent && { Authorization: `Bearer ${sent}` }) } });
    if (response.ok) return response;
    const { status } = response;
    if (status === 401 && sent === this.secret) this.#askForSecret();
    const problem = { status, detail: `HTTP ${status}`, errors: [], ...(await response.json().catch(() => ({}))) };
    throw new Refusal(status === 401 && !sent ? { ...problem, detail: "This service needs an API key or a token.", errors: [] } : problem);
  }

  /**
   * Yields the job each time it changes, and connects again when the stream breaks off or the service is away.
   * @param {string} id
   * @param {AbortSignal} signal
   * @returns {AsyncGenerator<Job, never>}
   */
  async *#updates(id, signal) {
    for (;;) {
      try {
        const { body } = await this.#call(`v1/jobs/${id}/events?layouts=false`, { signal });
        const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
        for (let unread = "", chunk; (chunk = (await reader?.read())?.value) !== undefined; ) {
          const lines = (unread + chunk).split("\n");
          unread = lines.pop() ?? "";
          yield* lines.filter((line) => line.startsWith("data:")).map((line) => JSON.parse(line.slice("data:".length)));
        }
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof Refusal && error.problem.status < 500 && error.problem.status !== 429) throw error;
      }
      await pause();
    }
  }
}
