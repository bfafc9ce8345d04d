// The score test: how much a piece would lower the error, to first order, with every present number refitted.
import { call, scaled, term } from '../expression/tree.js';
import type { Sample } from '../fitting/sample.js';
import { addScaled, dot, multiply, zeros } from '../fitting/vectors.js';
import { type Angle, type Piece, pieceOf } from './library.js';

/** The directions in which a formula can move already, and the residuals that those leave. */
export interface Tangent {
  readonly basis: readonly Float64Array[];
  readonly residuals: Float64Array;
}

export interface Match {
  readonly piece: Piece;
  /** The coefficient to start from. */
  readonly amount: number;
  /** The foretold change in the description length. */
  readonly change: number;
}

const FREQUENCIES = 40;
const PEAKS = 3;

export function tangentOf(columns: readonly Float64Array[], residuals: Float64Array): Tangent {
  const basis: Float64Array[] = [];
  const rest = (vector: Float64Array): Float64Array => {
    const copy = vector.slice();
    for (const unit of basis) addScaled(copy, -dot(unit, copy), unit);
    return copy;
  };
  for (const column of columns) {
    const own = rest(column);
    const squares = dot(own, own);
    if (squares > 1e-14 * dot(column, column)) basis.push(own.map((value) => value / Math.sqrt(squares)));
  }
  return { basis, residuals: rest(residuals) };
}

/** The pieces by how well `weights` × piece explains the residuals, best first. */
export function matchPieces(
  pieces: readonly Piece[],
  weights: Float64Array,
  { basis, residuals }: Tangent,
  { meter, rows }: Sample,
  evidence: number,
): Match[] {
  const squares = dot(residuals, residuals);
  const direction = zeros(rows);
  const matches: Match[] = [];
  for (const piece of pieces) {
    multiply(weights, piece.values, direction);
    const whole = dot(direction, direction);
    let own = whole;
    for (const unit of basis) own -= dot(unit, direction) ** 2;
    if (!(own > 1e-11 * whole)) continue;
    const along = dot(direction, residuals);
    const left = Math.max(1 - (along * along) / (own * squares), 1e-10);
    matches.push({ piece, amount: along / own, change: piece.length + (evidence / 2) * Math.log(left) });
  }
  meter.work += pieces.length * (rows * (basis.length + 3) + 100);
  return matches.filter(({ change }) => change < Infinity).sort((a, b) => a.change - b.change);
}

/** sin(ω u + φ) at the highest peaks of the periodograms of `signal`, over all the angles u. */
export function wavePieces(angles: readonly Angle[], signal: Float64Array, sample: Sample): Piece[] {
  const { rows, meter } = sample;
  const [x, y] = [zeros(rows), zeros(rows)];
  const peaks = angles.map(({ sum, cosines, sines }) => {
    x.set(signal);
    y.fill(0);
    let peak = { height: 0, multiple: 1, phase: 0 };
    for (let multiple = 1; multiple <= FREQUENCIES; multiple++) {
      let real = 0;
      let imaginary = 0;
      for (let i = 0; i < rows; i++) {
        const turned = x[i] * cosines[i] - y[i] * sines[i];
        y[i] = x[i] * sines[i] + y[i] * cosines[i];
        x[i] = turned;
        real += turned;
        imaginary += y[i];
      }
      const height = real * real + imaginary * imaginary;
      if (height > peak.height) peak = { height, multiple, phase: Math.atan2(real, imaginary) };
    }
    return { argument: [...scaled(sum, peak.multiple), term(peak.phase)], height: peak.height };
  });
  meter.work += angles.length * rows * 4 * FREQUENCIES;
  return peaks
    .sort((a, b) => b.height - a.height)
    .slice(0, PEAKS)
    .flatMap(({ argument }) => pieceOf([call('sin', argument)], sample));
}
