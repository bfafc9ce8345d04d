// A classifier as one expression: the class whose formula is highest.
import type { Formula } from '@thalweg/kan';
import { literal } from '../export/javascript.js';
import type { ClassTarget } from '../supervised/target.js';

/** A formula as text, as LaTeX and as JavaScript. */
export type FormulaWritings = Pick<Formula, 'text' | 'latex' | 'javascript'>;

/** From the log odds of each later class against the first. LaTeX numbers the classes, from 1. */
export function writeClasses({ type, classes }: ClassTarget, odds: readonly Formula[]): FormulaWritings {
  const labels = classes.map((label) => literal(type === 'number' ? Number(label) : label));
  const scores = (notation: keyof FormulaWritings): string[] => [
    '0',
    ...odds.map((formula) => formula[notation]),
  ];
  const pairs = (notation: keyof FormulaWritings, write: (label: string, score: string) => string): string =>
    scores(notation)
      .map((score, k) => write(labels[k], score))
      .join(', ');
  const list = pairs('javascript', (label, score) => `[${label}, ${score}]`);
  return {
    text: `argmax(${pairs('text', (label, score) => `${label}: ${score}`)})`,
    latex: `\\arg\\max\\left(${scores('latex').join(',\\; ')}\\right)`,
    javascript:
      classes.length === 2
        ? `${odds[0].javascript} > 0 ? ${labels[1]} : ${labels[0]}`
        : `[${list}].reduce((best, next) => (next[1] > best[1] ? next : best))[0]`,
  };
}
