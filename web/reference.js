import { byId, create } from "./dom.js";

/**
 * The parts of OpenAPI that gridloom's description uses.
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [description]
 * @property {unknown} [default]
 * @property {string[]} [enum]
 * @property {string[]} [required]
 * @property {Schema} [items]
 * @property {Schema[]} [oneOf]
 * @property {Record<string, Schema>} [properties]
 *
 * @typedef {{ description?: string, content?: Record<string, { schema?: Schema }> }} Body
 *
 * @typedef {object} Operation
 * @property {string} summary
 * @property {string} [description]
 * @property {{ name: string, in: string, description?: string, schema: Schema }[]} [parameters]
 * @property {Body} [requestBody]
 * @property {Record<string, Body>} responses
 */

/** @param {string} text Backticks mark code. */
function prose(text = "") {
  return create("span", {}, ...text.split("`").map((part, index) => (index % 2 ? create("code", {}, part) : part)));
}

/**
 * @param {Schema} schema
 * @returns {Node | string}
 */
function typeOf(schema = {}) {
  const name = schema.$ref?.split("/").pop();
  if (name) return create("a", { href: `#${name}` }, name);
  if (schema.oneOf) return typeOf(schema.oneOf.find((choice) => choice.type !== "null"));
  if (schema.items) return create("span", {}, "list of ", typeOf(schema.items));
  return [schema.type ?? "any"].flat().filter((type) => type !== "null").join(" or ");
}

/** @param {(Node | string)[][]} rows */
function table(rows) {
  return create("table", {}, ...rows.map((cells) => create("tr", {}, ...cells.map((cell) => create("td", {}, cell)))));
}

/**
 * @param {string} title
 * @param {Operation} operation
 */
function route(title, { summary, description = "", parameters = [], requestBody, responses }) {
  /** @type {(entry: [string, Body]) => (Node | string)[]} */
  const row = ([name, body]) => [name, typeOf(Object.values(body.content ?? {})[0]?.schema), prose(body.description)];
  const inputs = parameters.map((parameter) => [`${parameter.name} (${parameter.in})`, typeOf(parameter.schema), prose(parameter.description)]);
  if (requestBody) inputs.push(row(["body", requestBody]));
  return [create("h3", {}, title), create("p", {}, prose(`${summary}. ${description}`)), table([...inputs, ...Object.entries(responses).map(row)])];
}

/** @param {[string, Schema]} entry */
function type([name, schema]) {
  const values = schema.enum ? ` One of ${schema.enum.map((value) => `\`${value}\``).join(", ")}.` : "";
  const fields = Object.entries(schema.properties ?? {}).map(([key, field]) => {
    const fallback = field.default === undefined ? "" : ` Default: \`${JSON.stringify(field.default)}\`.`;
    return [schema.required?.includes(key) ? key : `${key}?`, typeOf(field), prose((field.description ?? "") + fallback)];
  });
  return [create("h3", { id: name }, name), create("p", {}, prose((schema.description ?? "") + values)), table(fields)];
}

/** @type {{ paths: Record<string, Record<string, Operation>>, components: { schemas: Record<string, Schema> } }} */
const { paths, components } = await (await fetch("openapi.json")).json();
const routes = Object.entries(paths).flatMap(([path, methods]) =>
  Object.entries(methods).flatMap(([method, operation]) => route(`${method.toUpperCase()} ${path}`, operation)),
);
const types = Object.entries(components.schemas).flatMap(type);
byId("reference", HTMLElement).append(create("h2", {}, "Routes"), ...routes, create("h2", {}, "Types"), ...types);
