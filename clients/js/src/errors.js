/** @import { Problem } from "./types.js" */

export class GridloomError extends Error {
  name = "GridloomError";
}

/** The service answered with a problem document. */
export class ServiceError extends GridloomError {
  name = "ServiceError";

  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.status = problem.status;
    this.errors = problem.errors;
  }
}

/** The graph is unreadable (400), too large (413) or impossible (422). `errors` says where. */
export class InvalidGraphError extends ServiceError {
  name = "InvalidGraphError";
}

/** The service could not be reached. */
export class ConnectionError extends GridloomError {
  name = "ConnectionError";
}

/** @param {Problem} problem */
export function errorFor(problem) {
  return [400, 413, 422].includes(problem.status) ? new InvalidGraphError(problem) : new ServiceError(problem);
}
