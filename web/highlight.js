// Splits a line of any format that the service reads into tokens. It knows no grammar, only how such texts look.

/** A longer line is left plain. */
const LONGEST_LINE = 2000;

const KINDS = {
  comment: /(?:%%|\/\/|^\s*#).*|\/\*.*?(?:\*\/|$)|<!--.*?(?:-->|$)/,
  key: /"(?:[^"\\]|\\.)*"(?=\s*:)|\b[A-Za-z_][\w.]*(?=\s*=[^=>])/,
  string: /"(?:[^"\\]|\\.)*"?/,
  keyword:
    /\b(?:(?:di|sub)?graph|strict|node|edge|flowchart|end|direction|(?:state|class|er)Diagram(?:-v2)?|state|note|namespace|class(?:Def)?|(?:linkS|s)tyle|true|false|null)\b|<\/?[A-Za-z][\w:]*/,
  arrow: /(?:<\|?|[|}][|o]|\*)?(?:[-=.]{2,}|-(?=>))(?:\|?>|[|o][|{]|\*)?/,
  number: /(?<![\w-])-?\d+(?:\.\d+)?\b/,
};
const TOKEN = new RegExp(Object.entries(KINDS).map(([kind, { source }]) => `(?<${kind}>${source})`).join("|"), "g");

/**
 * @param {string} line
 * @returns {{ text: string, kind?: string }[]} Together they are the line.
 */
export function tokensOf(line) {
  const tokens = [];
  let end = 0;
  for (const { 0: text, index, groups = {} } of line.length <= LONGEST_LINE ? line.matchAll(TOKEN) : []) {
    tokens.push({ text: line.slice(end, index) }, { text, kind: Object.keys(KINDS).find((kind) => groups[kind] !== undefined) });
    end = index + text.length;
  }
  return [...tokens, { text: line.slice(end) }];
}
