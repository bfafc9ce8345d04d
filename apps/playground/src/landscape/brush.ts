import { seededRandom } from '@thalweg/data/internal';
import { along, type Points } from '../plane.js';
import { SHEET } from './scenes.js';

/** A place on the sheet, as shares of its width and height from the lower left. */
export type Place = readonly [u: number, v: number];

const SPREAD = 0.11;
const POINTS = { dab: 24, perUnit: 110 };

const random = seededRandom('brush', 0);

/** Points sprayed along a line, or round one place. */
export function spray(from: Place, to: Place = from): Points {
  const [x0, y0, x1, y1] = [from, to].flatMap(([u, v]) => [along(SHEET.x, u), along(SHEET.y, v)]);
  const wanted = from === to ? POINTS.dab : POINTS.perUnit * Math.hypot(x1 - x0, y1 - y0);
  const shares = Array.from({ length: Math.floor(wanted + random.uniform()) }, random.uniform);
  return {
    x: shares.map((share) => along([x0, x1], share) + SPREAD * random.normal()),
    y: shares.map((share) => along([y0, y1], share) + SPREAD * random.normal()),
  };
}
