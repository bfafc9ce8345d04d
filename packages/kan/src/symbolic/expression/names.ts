// How an input is written. Whatever a name or a label holds, it stays text.

/**
 * An input of a formula: a column's name; a column with gaps, and the number that stands for them; or 1 where a column
 * has a label and 0 elsewhere.
 */
export type FormulaInput =
  | string
  | { readonly name: string; readonly fallback: number }
  | { readonly name: string; readonly label: string };

const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

/** What cannot name a variable, in a module too, and the names that a formula uses itself. */
const TAKEN = /* @__PURE__ */ new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof var void while with yield undefined NaN Infinity Math Number row`.split(
    /\s+/,
  ),
);

const GREEK = /* @__PURE__ */ new Set(
  `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau phi chi psi omega Gamma Delta
  Theta Lambda Xi Sigma Phi Psi Omega`.split(/\s+/),
);

const LATEX_WORDS: Readonly<Record<string, string>> = {
  '\\': '\\textbackslash{}',
  '^': '\\textasciicircum{}',
  '~': '\\textasciitilde{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
};

/** A string literal that is also safe in a script element, on one line and in a terminal. */
export function quoted(text: string): string {
  const code = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/[<\p{Cc}\p{Cf}\u2028\u2029]/gu, (found) =>
    found.split('').map(code).join(''),
  );
}

export function latexText(text: string): string {
  const escaped = text.replace(/[\\^~<>{}$&#%_]/g, (found) => LATEX_WORDS[found] ?? `\\${found}`);
  return `\\text{${escaped.replace(/[\p{Cc}\u2028\u2029]/gu, ' ')}}`;
}

export function javascriptInput(input: FormulaInput): string {
  if (typeof input === 'string')
    return IDENTIFIER.test(input) && !TAKEN.has(input) ? input : `row[${quoted(input)}]`;
  const name = javascriptInput(input.name);
  // The template lets a label such as "3" or "true" match the number or boolean too.
  if ('label' in input) return `Number(\`\${${name}}\` === ${quoted(input.label)})`;
  return `(Number.isFinite(${name}) ? ${name} : ${input.fallback})`;
}

export function textInput(input: FormulaInput): string {
  if (typeof input === 'string') return IDENTIFIER.test(input) && input !== 'π' ? input : quoted(input);
  return 'label' in input ? `[${textInput(input.name)} = ${quoted(input.label)}]` : textInput(input.name);
}

export function latexInput(input: FormulaInput): string {
  if (typeof input !== 'string') {
    return 'label' in input
      ? `[${latexInput(input.name)} = ${latexText(input.label)}]`
      : latexInput(input.name);
  }
  const [, letters = '', digits] = input.match(/^([A-Za-z]+)(?:_?(\d+))?$/) ?? [];
  if (letters.length !== 1 && !GREEK.has(letters)) return latexText(input);
  return `${letters.length > 1 ? '\\' : ''}${letters}${digits ? `_{${digits}}` : ''}`;
}
