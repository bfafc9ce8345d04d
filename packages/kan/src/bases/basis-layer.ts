import * as tf from '@tensorflow/tfjs-core';
import { type Key, type NamedTensors, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { activation } from '@thalweg/layers';
import { leastSquares, normal, scoped, split, uniform } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { requireObject } from '../check.js';
import { defineKanLayer, type TensorLayout, type Variables } from '../define-layer.js';
import type { KanLayer } from '../layer.js';
import { type BasisChoice, type BasisDescription, describeBasis } from './description.js';
import { BASES, type BasisSettings } from './table.js';

/** The options of {@link basisLayer}. */
export type BasisLayerOptions = BasisChoice & { readonly key: Key };

/** A KAN layer whose edges are sums over a basis other than B-splines. */
export type BasisLayer = KanLayer<BasisDescription>;

/** A checked description has every setting that its basis reads. */
type Settings = BasisDescription & BasisSettings;

const CALLER = 'basisLayer';
const SAMPLES_PER_CENTRE = 4;

function layoutOf(settings: Settings): Record<string, TensorLayout> {
  const basis = BASES[settings.kind];
  return {
    coefficients: { shape: ['inputs', 'outputs', basis.terms(settings)] },
    ...(settings.baseActivation && { baseWeight: { shape: ['inputs', 'outputs'] } }),
    ...basis.layout?.(settings),
  };
}

/** Each tensor of the layout: the one given, with zeros after it where it is too short, or else all zeros. */
function padded(settings: Settings, tensors: NamedTensors): NamedTensors {
  const entries = Object.entries(layoutOf(settings)).map(([name, layout]) => {
    const shape = layout.shape.map((axis) => (typeof axis === 'number' ? axis : settings[axis]));
    const given = tensors[name];
    return [
      name,
      given
        ? tf.pad(
            given,
            shape.map((length, axis) => [0, length - given.shape[axis]]),
          )
        : tf.zeros(shape),
    ];
  });
  return { ...tensors, ...Object.fromEntries(entries) };
}

/** The coefficients in the basis `to` that are nearest over its range, by least squares. */
function refit(from: Settings, to: Settings, coefficients: tf.Tensor): tf.Tensor {
  const { expand } = BASES[from.kind];
  const x = tf.linspace(...to.range, SAMPLES_PER_CENTRE * to.size);
  const change = leastSquares(expand(x, to, {}), expand(x, from, {}));
  const rows = tf.matMul(tf.reshape(coefficients, [-1, from.size]), change, false, true);
  return tf.reshape(rows, [to.inputs, to.outputs, to.size]);
}

function extend({ description, parameters }: BasisLayer, size: number): BasisLayer {
  const from = description as Settings;
  requirePositiveCount(`${CALLER}.extend`, { size });
  if (size < from.size) {
    throw new ThalwegError(`${CALLER}.extend: size must be at least the layer's ${from.size}, got ${size}.`);
  }
  const to = describeBasis(`${CALLER}.extend`, { ...description, size }) as Settings;
  return scoped(() =>
    restoreBasisLayer(
      to,
      BASES[to.kind].nested
        ? padded(to, parameters)
        : { ...parameters, coefficients: refit(from, to, parameters.coefficients) },
    ),
  );
}

export function restoreBasisLayer(description: BasisDescription, tensors: NamedTensors): BasisLayer {
  const settings = describeBasis(CALLER, description) as Settings;
  const { inputs, outputs, baseActivation } = settings;
  const basis = BASES[settings.kind];
  const terms = basis.terms(settings);
  const base = baseActivation && activation(baseActivation);

  function curves(x: tf.Tensor, variables: Variables): tf.Tensor {
    const { coefficients, baseWeight } = variables;
    const expanded = basis.expand(x, settings, variables);
    const sum = basis.perEdge
      ? tf.mul(expanded, tf.squeeze(coefficients, [2]))
      : tf.transpose(tf.matMul(tf.transpose(expanded, [1, 0, 2]), coefficients, false, true), [1, 0, 2]);
    return base ? tf.add(sum, tf.mul(tf.expandDims(base(x), -1), baseWeight)) : sum;
  }

  /** Expands each input once, so that the sums over terms and inputs are one matmul. */
  function forward(x: tf.Tensor, variables: Variables): tf.Tensor {
    const { coefficients, baseWeight, mask } = variables;
    const weights = tf.transpose(tf.mul(coefficients, tf.expandDims(mask, -1)), [0, 2, 1]);
    const expanded = tf.reshape(basis.expand(x, settings, variables), [x.shape[0], inputs * terms]);
    const sum = tf.matMul(expanded, tf.reshape(weights, [inputs * terms, outputs]));
    return base ? tf.add(sum, tf.matMul(base(x), tf.mul(baseWeight, mask))) : sum;
  }

  const expansion = basis.flops(settings) * (basis.perEdge ? outputs : 1);
  const layer = defineKanLayer<BasisDescription>(
    {
      caller: CALLER,
      description: settings,
      layout: layoutOf(settings),
      flops: inputs * (expansion + 2 * terms * outputs + (base ? 2 + 2 * outputs : 0)),
      curves,
      forward: basis.perEdge ? undefined : forward,
      restore: restoreBasisLayer,
    },
    tensors,
  );
  return Object.assign(
    layer,
    { coefficients: () => tf.clone(layer.parameters.coefficients) },
    'size' in basis.defaults && { extend: (size: number) => extend(layer, size) },
  );
}

/**
 * A layer whose curves are φ(x) = Σₖ cₖ Bₖ(x) + w b(x), for the basis B that `kind` names and the base activation b.
 * `coefficients` start normal, with variance 1/(inputs × terms), and `baseWeight` uniform within ±1/√inputs.
 */
export function basisLayer(options: BasisLayerOptions): BasisLayer {
  requireObject(CALLER, 'options', options);
  const { key, ...choice } = options;
  requireKey(CALLER, key);
  const settings = describeBasis(CALLER, choice) as Settings;
  const { inputs, outputs, baseActivation } = settings;
  const terms = BASES[settings.kind].terms(settings);
  const [coefficientKey, baseKey] = split(key);
  return scoped(() => {
    const coefficients = tf.div(normal(coefficientKey, [inputs, outputs, terms]), Math.sqrt(inputs * terms));
    const baseWeight = tf.mul(tf.sub(uniform(baseKey, [inputs, outputs]), 0.5), 2 / Math.sqrt(inputs));
    return restoreBasisLayer(
      settings,
      padded(settings, { coefficients, ...(baseActivation && { baseWeight }) }),
    );
  });
}
