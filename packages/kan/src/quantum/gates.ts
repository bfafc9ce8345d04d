import {
  add,
  type Complex,
  complex,
  cos,
  mul,
  neg,
  plus,
  type Real,
  sin,
  sqrt,
  squaredModulus,
  sub,
  times,
} from './complex.js';

/** A matrix, row by row: 2 × 2 for one qubit and 4 × 4 for two. */
export type Gate = readonly (readonly Complex[])[];

/** The amplitudes of |0⟩ and |1⟩, or of |00⟩, |01⟩, |10⟩ and |11⟩. */
export type StateVector = readonly Complex[];

/** For α|0⟩ + β|1⟩, `exact` is the expectation |α|² − |β|², and `fast` is |α| − |β|. */
export type Measurement = 'fast' | 'exact';

export const MEASUREMENTS: readonly Measurement[] = ['fast', 'exact'];

export function matrix(...rows: (Real | Complex)[][]): Gate {
  return rows.map((row) =>
    row.map((entry) => (typeof entry === 'object' && 're' in entry ? entry : complex(entry))),
  );
}

const HALF = Math.SQRT1_2;

/** By their names in OpenQASM. */
export const FIXED_GATES = {
  id: matrix([1, 0], [0, 1]),
  h: matrix([HALF, HALF], [HALF, -HALF]),
  x: matrix([0, 1], [1, 0]),
  y: matrix([0, complex(0, -1)], [complex(0, 1), 0]),
  z: matrix([1, 0], [0, -1]),
  s: matrix([1, 0], [0, complex(0, 1)]),
  sdg: matrix([1, 0], [0, complex(0, -1)]),
} satisfies Record<string, Gate>;

function rotation(entries: (cosine: Real, sine: Real, minusSine: Real) => Gate): (angle: Real) => Gate {
  return (angle) => {
    const half = mul(angle, 0.5);
    const sine = sin(half);
    return entries(cos(half), sine, neg(sine));
  };
}

/** R_P(a) = exp(−i a P / 2), for each Pauli matrix P. */
export const ROTATIONS = {
  rx: rotation((c, _, m) => matrix([c, complex(0, m)], [complex(0, m), c])),
  ry: rotation((c, s, m) => matrix([c, m], [s, c])),
  rz: rotation((c, s, m) => matrix([complex(c, m), 0], [0, complex(c, s)])),
};

export const ZERO_STATE: StateVector = [complex(1), complex(0)];

export function applyGate(state: StateVector, gate: Gate): StateVector {
  return gate.map((row) => row.map((entry, j) => times(entry, state[j])).reduce(plus));
}

/** Keeps the first two derivatives of a modulus finite at 0, and moves its value by at most 1e-10. */
const SQUARED_MODULUS_FLOOR = 1e-20;

/** Measures one qubit along Z. */
export function readOut(state: StateVector, measurement: Measurement): Real {
  const [zero, one] = state
    .map(squaredModulus)
    .map((probability) =>
      measurement === 'exact' ? probability : sqrt(add(probability, SQUARED_MODULUS_FLOOR)),
    );
  return sub(zero, one);
}
