import { type Attributes, element, escapeText } from './markup.js';

export const fontSize = 12;

/** Widths in ems. With no font to measure, these err on the wide side. The first match counts. */
const widths: ReadonlyArray<readonly [RegExp, number]> = [
  [/\p{M}/u, 0],
  [/[ .,:;!|'()ijlftrI]/, 0.37],
  [/[\u1100-\u11ff\u2e80-\u{10ffff}mwMW@%…—]|\p{Extended_Pictographic}/u, 1.05],
  [/[\p{Lu}&#+<=>−]/u, 0.78],
];
const usualWidth = 0.63;

function characterWidth(character: string): number {
  return widths.find(([pattern]) => pattern.test(character))?.[1] ?? usualWidth;
}

export function textWidth(text: string, size = fontSize): number {
  let ems = 0;
  for (const character of text) ems += characterWidth(character);
  return ems * size;
}

/** `text`, cut short with an ellipsis if it is wider than `room`. */
export function shorten(text: string, room: number, size = fontSize): string {
  if (textWidth(text, size) <= room) return text;
  let kept = '';
  let left = room / size - characterWidth('…');
  for (const character of text) {
    left -= characterWidth(character);
    if (left < 0) break;
    kept += character;
  }
  return `${kept.trimEnd()}…`;
}

/** A line of text no wider than `room`. If it is cut short, its tooltip has the whole. */
export function textElement(text: string, attributes: Attributes, room = Infinity, size = fontSize): string {
  const shown = shorten(text, room, size);
  const tooltip = shown === text ? '' : element('title', {}, escapeText(text));
  const sized = size === fontSize ? attributes : { ...attributes, 'font-size': size };
  return element('text', sized, escapeText(shown) + tooltip);
}
