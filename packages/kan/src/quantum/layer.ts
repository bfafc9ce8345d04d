import * as tf from '@tensorflow/tfjs-core';
import { type Key, type NamedTensors, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions } from '@thalweg/core/internal';
import { activation } from '@thalweg/layers';
import { foldIn, normal, scoped } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { requireIndices } from '../check.js';
import { defineKanLayer, type Variables } from '../define-layer.js';
import type { KanLayer } from '../layer.js';
import { requireCircuit } from './circuit.js';
import { add, mul } from './complex.js';
import {
  CIRCUIT_TENSORS,
  layoutOf,
  perInput,
  type QuantumDescription,
  requireDescription,
} from './description.js';
import { extendTensors } from './extension.js';
import { readoutOf } from './readout.js';

/** The options of {@link quantumLayer}. */
export interface QuantumLayerOptions extends Partial<Omit<QuantumDescription, 'kind'>> {
  key: Key;
  inputs: number;
  outputs: number;
  /** Draws `preWeight` and `preBias` at random, as the angles are. Default false. */
  randomPre?: boolean;
}

/** A KAN layer whose edges are single-qubit circuits. */
export interface QuantumLayer extends KanLayer<QuantumDescription> {
  select(inputs: readonly number[], outputs: readonly number[]): QuantumLayer;
  /** The learned angles, as `[inputs, outputs, angles]` in time order. */
  coefficients(): tf.Tensor;
  /** A new layer with the same curves and this many repetitions. */
  extend(repetitions: number): QuantumLayer;
}

const CALLER = 'quantumLayer';

const STARTS: Readonly<Record<string, number>> = {
  preWeight: 1,
  preBias: 0,
  postWeight: 1,
  postBias: 0,
  baseWeight: 0.5,
};

/**
 * A layer of a QKAN: each edge is one qubit, into which a circuit uploads the input again and again. With m the
 * circuit's readout, φ(x) = postWeight · (m(x) + postBias) + baseWeight · baseActivation(x). The angles start Xavier
 * normal.
 */
export function quantumLayer({
  key,
  inputs,
  outputs,
  circuit = 'pz',
  repetitions = 3,
  measurement = 'fast',
  groups,
  preWeight = false,
  preBias = circuit === 'rpz',
  postWeight = false,
  postBias = false,
  baseActivation = 'silu',
  frozen = [],
  randomPre = false,
  ...rest
}: QuantumLayerOptions): QuantumLayer {
  requireKey(CALLER, key);
  requireBoolean(CALLER, { randomPre });
  requireNoOtherOptions(CALLER, rest);
  const description: QuantumDescription = {
    kind: 'quantum',
    ...{ inputs, outputs, circuit, repetitions, measurement, ...(groups !== undefined && { groups }) },
    ...{ preWeight, preBias, postWeight, postBias, baseActivation, frozen },
  };
  requireDescription(CALLER, description);
  if (randomPre && !preWeight && !preBias) {
    throw new ThalwegError(`${CALLER}: randomPre has nothing to draw. Set preWeight or preBias too.`);
  }
  return scoped(() => {
    const tensors = Object.entries(layoutOf(description)).map(([name, layout], i) => {
      const shape = layout.shape.map((axis) => (typeof axis === 'number' ? axis : description[axis]));
      const isRandom = name === 'angles' || (randomPre && CIRCUIT_TENSORS.includes(name));
      if (!isRandom) return [name, tf.fill(shape, STARTS[name])];
      return [name, tf.mul(normal(foldIn(key, i), shape), Math.sqrt(2 / ((shape[0] + shape[1]) * shape[2])))];
    });
    return restoreQuantumLayer(description, Object.fromEntries(tensors));
  });
}

/** A quantum layer from its description and its tensors, which stay the caller's. */
export function restoreQuantumLayer(given: QuantumDescription, tensors: NamedTensors): QuantumLayer {
  requireDescription(CALLER, given);
  const description = { ...given, circuit: structuredClone(given.circuit) };
  const { inputs, outputs, groups, postBias, baseActivation } = description;
  const readout = readoutOf(description);
  const base = baseActivation && activation(baseActivation);

  function curves(x: tf.Tensor, variables: Variables): tf.Tensor {
    const measured = tf.transpose(readout.each(tf.transpose(x), variables), [2, 0, 1]);
    const scaled = mul(add(measured, variables.postBias ?? 0), variables.postWeight ?? 1);
    return add(scaled, base ? tf.mul(tf.expandDims(base(x), 2), variables.baseWeight) : 0) as tf.Tensor;
  }

  function forward(x: tf.Tensor, variables: Variables): tf.Tensor {
    const weights = mul(variables.mask, variables.postWeight ?? 1) as tf.Tensor;
    return [
      readout.total(tf.transpose(x), variables, weights),
      postBias ? tf.sum(tf.mul(variables.postBias, weights), 0) : 0,
      base ? tf.matMul(base(x), tf.mul(variables.baseWeight, variables.mask)) : 0,
    ].reduce(add) as tf.Tensor;
  }

  const flops = readout.flops + (postBias ? outputs : 0) + (base ? inputs * (1 + 2 * outputs) : 0);
  const layout = layoutOf(description);
  const layer = defineKanLayer(
    { caller: CALLER, description, layout, flops, curves, forward, restore: restoreQuantumLayer },
    tensors,
  );
  const { parameters, select: selectEdges } = layer;

  /** If the inputs that are kept fall out of step with the groups, each becomes a group of its own. */
  function selectGroups(keptInputs: readonly number[], keptOutputs: readonly number[]): QuantumLayer {
    requireIndices(`${CALLER}.select`, 'inputs', keptInputs, inputs);
    requireIndices(`${CALLER}.select`, 'outputs', keptOutputs, outputs);
    const keptGroups = keptInputs.map((i) => i % (groups as number));
    const isInStep = keptGroups.every((group, i) => group === i % (groups as number));
    const circuits = isInStep ? keptGroups.slice(0, groups) : keptGroups;
    const cut = ([name, tensor]: [string, tf.Tensor]): [string, tf.Tensor] => [
      name,
      CIRCUIT_TENSORS.includes(name)
        ? tf.gather(tensor, circuits)
        : tf.gather(tf.gather(tensor, [...keptInputs]), [...keptOutputs], 1),
    ];
    const widths = { inputs: keptInputs.length, outputs: keptOutputs.length, groups: circuits.length };
    return scoped(() =>
      restoreQuantumLayer(
        { ...description, ...widths },
        Object.fromEntries(Object.entries(parameters).map(cut)),
      ),
    );
  }

  return Object.assign(layer, {
    select: groups === undefined ? (selectEdges as QuantumLayer['select']) : selectGroups,
    coefficients: (): tf.Tensor =>
      tf.tidy(() =>
        tf.broadcastTo(perInput(description, parameters.angles), [
          inputs,
          outputs,
          parameters.angles.shape[2] as number,
        ]),
      ),
    extend(repetitions: number): QuantumLayer {
      const caller = `${CALLER}.extend`;
      requireCircuit(caller, description.circuit, repetitions);
      return scoped(() =>
        restoreQuantumLayer(
          { ...description, repetitions },
          extendTensors(caller, description, parameters, repetitions),
        ),
      );
    },
  });
}
