const formula = /^'*(?:[\t\r]|\s*[=+\-@])/;
const negativeNumber = /^-(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Puts an apostrophe before text that a spreadsheet would run, and before text that looks escaped already. */
export function escapeFormula(text: string): string {
  return formula.test(text) && !negativeNumber.test(text) ? `'${text}` : text;
}

/** Undoes {@link escapeFormula}. */
export function unescapeFormula(text: string): string {
  return text[0] === "'" && formula.test(text) ? text.slice(1) : text;
}
