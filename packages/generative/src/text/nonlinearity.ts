// The parts that differ between a Bezier model and one with a fixed activation.
import type { Key, Module } from '@thalweg/core';
import { type Requirement, requireOneOf } from '@thalweg/core/internal';
import { type ActivationName, activationNames, defineModule, linear, mlp } from '@thalweg/layers';
import { bezierActivation, pillarBezier } from '@thalweg/layers/bezier';
import { split } from '@thalweg/tensor';

/** Bezier curves, or a fixed activation in their place. */
export type Nonlinearity = 'bezier' | ActivationName;

export const requireNonlinearity: Requirement = (caller, values) =>
  requireOneOf(['bezier', ...activationNames])(caller, values);

/** An MLP with one hidden layer, and about this many weights. */
function mlpOfSize(
  key: Key,
  inputs: number,
  outputs: number,
  weights: number,
  activation: ActivationName,
): Module {
  return mlp({ key, inputs, outputs, hidden: [Math.round(weights / (inputs + outputs))], activation });
}

/** A linear layer and an input-based Bezier, or else an MLP with as many weights. */
export function projection(key: Key, inputs: number, outputs: number, activation: Nonlinearity): Module {
  if (activation !== 'bezier') return mlpOfSize(key, inputs, outputs, 5 * inputs * outputs, activation);
  const [points, curve] = [linear({ key, inputs, outputs: 5 * outputs }), bezierActivation({ outputs })];
  return defineModule({ points }, (x) => curve.forward(points.forward(x)));
}

/** A pillar Bezier and a linear layer, which are 13 square matrices, or else an MLP with as many weights. */
export function feedForward(key: Key, features: number, activation: Nonlinearity): Module {
  if (activation !== 'bezier') return mlpOfSize(key, features, features, 13 * features ** 2, activation);
  const [curveKey, outputKey] = split(key);
  const curve = pillarBezier({ key: curveKey, features });
  const output = linear({ key: outputKey, inputs: features, outputs: features });
  return defineModule({ curve, output }, (x) => output.forward(curve.forward(x)));
}
