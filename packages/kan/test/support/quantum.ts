import { key, normal } from '@thalweg/tensor';
import { quantumLayer } from '../../src/quantum/index.js';

export const EVERY_WEIGHT = { preWeight: true, preBias: true, postWeight: true, postBias: true };

/** Every kind of gate, and two uploads in each repetition. */
export const CUSTOM = {
  opening: [{ gate: 'rx', angle: 'learned' }, { gate: 's' }],
  repeated: [
    { gate: 'ry', angle: 'input' },
    { gate: 'h' },
    { gate: 'rz', angle: 1e-7 },
    { gate: 'rx', angle: 'input' },
    { gate: 'y' },
    { gate: 'ry', angle: 'learned' },
  ],
  closing: [{ gate: 'sdg' }, { gate: 'rx', angle: -0.7 }, { gate: 'id' }],
};

/** Four rows of three inputs, within ±1 and beyond. */
export const rows = () => normal(key(1), [4, 3]);

/** A 3 → 2 layer whose learned numbers are all standard normal. */
export function scrambled(options) {
  const layer = quantumLayer({ key: key(0), inputs: 3, outputs: 2, ...options });
  for (const [i, variable] of Object.values(layer.parameters).entries()) {
    if (variable.trainable) variable.assign(normal(key(10 + i), variable.shape));
  }
  return layer;
}
