import { ThalwegError } from '@thalweg/core';
import { checkedSpline, type Spline } from './spline.js';
import { fileText } from './text.js';

/** `{ bases, coefficients, weights }` as JSON, with numbers at full precision. */
export function formatSplineJson(spline: Spline): string {
  return `${JSON.stringify(checkedSpline('formatSplineJson', spline))}\n`;
}

/** Reads and checks what {@link formatSplineJson} writes. */
export function parseSplineJson(contents: string | Uint8Array): Spline {
  const text = fileText('parseSplineJson', contents);
  let value: Spline;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    const problem = (cause as Error).message.replace(/\s+/g, ' ');
    throw new ThalwegError(`parseSplineJson: the JSON is malformed: ${problem}.`, { cause });
  }
  return checkedSpline('parseSplineJson', value);
}
