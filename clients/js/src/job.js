import { ConnectionError, GridloomError, errorFor } from "./errors.js";
import { withConfigured } from "./settings.js";

/** @import { CallOptions, Job, Options, Token } from "./types.js" */
/** @typedef {Omit<CallOptions, "token"> & { bearer: Bearer }} Context What the requests for one layout share. */

const RETRIED = [429, 502, 503, 504];

/** Holds a token until the service refuses it. */
class Bearer {
  #source;
  /** @type {string | Promise<string> | undefined} */
  #token;

  /** @param {Token | undefined} source */
  constructor(source) {
    this.#source = source;
  }

  /** @returns {Promise<Record<string, string>>} */
  async header() {
    const token = await (this.#token ??= typeof this.#source === "function" ? this.#source({ renew: false }) : this.#source);
    return token ? { Authorization: `Bearer ${token}` } : {};
  }

  /** Resolves with whether there was anyone to ask. */
  async renew() {
    if (typeof this.#source !== "function") return false;
    this.#token = await this.#source({ renew: true });
    return true;
  }
}

/** `crypto.randomUUID` is missing on pages that are not served securely. */
function randomKey() {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {number} milliseconds
 * @param {AbortSignal} [signal]
 * @returns {Promise<void>}
 */
function sleep(milliseconds, signal) {
  return new Promise((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, milliseconds);
    signal?.addEventListener("abort", wake);
  });
}

/**
 * `Retry-After` is in seconds or a date. Without it the pause doubles.
 * @param {Response | undefined} response
 * @param {number} attempt
 */
function pause(response, attempt) {
  const after = response?.headers.get("Retry-After");
  const asked = after ? (/^\d+$/.test(after) ? 1000 * Number(after) : Date.parse(after) - Date.now()) : NaN;
  return Number.isNaN(asked) ? 250 * 2 ** attempt : Math.max(asked, 0);
}

/**
 * @param {string} path
 * @param {RequestInit & { headers?: Record<string, string> }} init
 * @param {Context} context
 */
async function call(path, init, { url = "http://127.0.0.1:8080", retries = 3, signal, headers, bearer, fetch = globalThis.fetch }) {
  for (let attempt = 0, isRenewed = false; ; ) {
    signal?.throwIfAborted();
    const authorization = await bearer.header();
    signal?.throwIfAborted();
    /** @type {Response | undefined} */
    let response;
    try {
      response = await fetch(url.replace(/\/$/, "") + path, { signal, ...init, headers: { ...headers, ...authorization, ...init.headers } });
    } catch (cause) {
      signal?.throwIfAborted();
      if (attempt >= retries) throw new ConnectionError(`gridloom at ${url} did not answer`, { cause });
    }
    if (response?.ok) return response;
    if (response?.status === 401 && !isRenewed && (isRenewed = await bearer.renew())) {
      await response.body?.cancel();
      continue;
    }
    if (response && (attempt >= retries || !RETRIED.includes(response.status))) {
      const { status, statusText } = response;
      throw errorFor({ status, title: statusText, detail: `HTTP ${status}`, errors: [], ...(await response.json().catch(() => ({}))) });
    }
    await response?.body?.cancel();
    await sleep(pause(response, attempt++), signal);
  }
}

/**
 * Yields the name and the data of each server-sent event, until the stream ends or breaks.
 * @param {Response} response
 */
async function* events(response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  try {
    for (let chunk; (chunk = (await reader?.read().catch(() => undefined))?.value) !== undefined; ) {
      const blocks = (unread + chunk).split("\n\n");
      unread = blocks.pop() ?? "";
      for (const lines of blocks.map((block) => block.split("\n"))) {
        /** @param {string} name */
        const field = (name) => lines.filter((line) => line.startsWith(name)).map((line) => line.slice(name.length).trim()).join("\n");
        if (field("data:")) yield { name: field("event:"), data: JSON.parse(field("data:")) };
      }
    }
  } finally {
    reader?.cancel().catch(() => {});
  }
}

/**
 * @param {Job} job
 * @param {Context} context
 * @returns {Promise<Job>}
 */
async function follow(job, context) {
  const { onProgress, onLayout } = context;
  if (onProgress || onLayout) {
    for await (const { name, data } of events(await call(`/v1/jobs/${job.id}/events?layouts=${Boolean(onLayout)}`, {}, context))) {
      if (name === "end") return data;
      if (name === "progress") onProgress?.(data.progress);
      if (name === "layout") onLayout?.(data);
    }
  }
  // This also takes over when a stream breaks off.
  while (job.status === "queued" || job.status === "running") {
    job = await (await call(`/v1/jobs/${job.id}`, { headers: { Prefer: "wait=25" } }, context)).json();
  }
  return job;
}

/**
 * Runs a job to its end, and returns its layout or, with `to`, the response in that format.
 * @param {string} body
 * @param {Options} options
 * @param {string} [to]
 */
export async function run(body, options, to) {
  const { url, token, from, signal, onProgress, onLayout, retries, headers, fetch, ...layoutOptions } = withConfigured(options);
  const context = { url, signal, onProgress, onLayout, retries, headers, fetch, bearer: new Bearer(token) };
  const query = new URLSearchParams({ options: JSON.stringify(layoutOptions), ...(from && { from }) });
  // A small job is answered sooner if the POST waits for it, but until then it can be neither watched nor cancelled.
  const waits = !signal && !onProgress && !onLayout;
  const postHeaders = { "Idempotency-Key": randomKey(), ...(waits && { Prefer: "wait=25" }) };
  // The POST is never aborted: without its answer there would be no id to cancel the job by.
  // If that answer is lost, the key makes the next attempt find the same job.
  const accepted = await call(`/v1/jobs?${query}`, { method: "POST", body, signal: null, headers: postHeaders }, context);
  /** @type {Job} */
  let job = await accepted.json();
  try {
    signal?.throwIfAborted();
    job = job.result ? job : await follow(job, context);
  } catch (error) {
    await call(`/v1/jobs/${job.id}`, { method: "DELETE" }, { ...context, signal: undefined, retries: 0 }).catch(() => {});
    throw error;
  }
  if (!job.result) throw job.error ? errorFor(job.error) : new GridloomError("the job was cancelled");
  return { layout: job.result, response: to ? await call(`/v1/jobs/${job.id}/result?to=${to}`, {}, context) : undefined };
}
