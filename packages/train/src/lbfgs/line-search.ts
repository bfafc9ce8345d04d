/** A function φ along a line: its value and slope at a distance `t`. */
export interface Trial {
  readonly t: number;
  readonly value: number;
  readonly slope: number;
}

/** c₁ and c₂ of the Wolfe conditions. */
const DECREASE = 1e-4;
const FLATNESS = 0.9;

const TRIAL_LIMIT = 25;
/** The share of a bracket that counts as being at its edge. */
const MARGIN = 0.1;
/** The most that one trial reaches beyond the last. */
const GROWTH = 10;

function clamp(x: number, least: number, most: number): number {
  return Math.min(Math.max(x, least), most);
}

function isUsable({ value, slope }: Trial): boolean {
  return Number.isFinite(value) && Number.isFinite(slope);
}

/** Where the cubic through two trials has its minimum, kept in a range. If it has none, the middle of the range. */
function cubicMinimum(a: Trial, b: Trial, least: number, most: number): number {
  const d1 = a.slope + b.slope - (3 * (a.value - b.value)) / (a.t - b.t);
  const d2 = Math.sign(b.t - a.t) * Math.sqrt(d1 ** 2 - a.slope * b.slope);
  const t = b.t - ((b.t - a.t) * (b.slope + d2 - d1)) / (b.slope - a.slope + 2 * d2);
  return Number.isNaN(t) ? (least + most) / 2 : clamp(t, least, most);
}

/**
 * Finds a t with φ(t) ≤ φ(0) + c₁ t φ′(0) and |φ′(t)| ≤ c₂ |φ′(0)|: it reaches out until such a point is bracketed,
 * then narrows the bracket. If the trials run out it gives the best that met the first condition, which may be
 * `origin`. A trial that is not finite counts as too far.
 */
export function strongWolfe<T extends Trial>(tryAt: (t: number) => T, origin: T, firstGuess: number): T {
  let best = origin;
  /** With `best`, it brackets an acceptable point. */
  let bound: T | undefined;
  let wasAtEdge = false;
  let t = firstGuess;

  const narrow = (other: T): number => {
    if (!isUsable(other)) return best.t + MARGIN * (other.t - best.t);
    const [least, most] = [Math.min(best.t, other.t), Math.max(best.t, other.t)];
    const guess = cubicMinimum(best, other, least, most);
    const inside = clamp(guess, least + MARGIN * (most - least), most - MARGIN * (most - least));
    // A guess at the edge is often right, but a run of them would hardly shrink the bracket.
    wasAtEdge = guess !== inside && !wasAtEdge && guess > least && guess < most;
    return wasAtEdge ? guess : inside;
  };

  for (let count = 0; count < TRIAL_LIMIT; count++) {
    const trial = tryAt(t);
    const previous = best;
    if (!bound && trial.value === best.value && trial.slope < FLATNESS * origin.slope) {
      // Still steep, yet no lower: the step was lost to rounding.
      t *= GROWTH;
      continue;
    }
    const isLower = trial.value <= origin.value + DECREASE * t * origin.slope && trial.value < best.value;
    if (isUsable(trial) && isLower) {
      if (Math.abs(trial.slope) <= -FLATNESS * origin.slope) return trial;
      if (trial.slope * (bound ? bound.t - best.t : 1) >= 0) bound = best;
      best = trial;
    } else {
      bound = trial;
    }
    t = bound ? narrow(bound) : cubicMinimum(previous, trial, t + 0.01 * (t - previous.t), GROWTH * t);
    if (t === best.t || t === bound?.t) break;
  }
  return best;
}
