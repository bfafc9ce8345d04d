import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { foldIn } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { type ActivationChoice, requireActivation } from '../activations.js';
import { countColumns, probeColumns, sliceColumns } from '../columns.js';
import { mlp, requireWidths } from '../mlp.js';
import { childContext, defineModule } from '../module.js';

/** The widths of an MLP's layers, of which the last is its output; or a module, which the DeepSet then owns. */
export type DeepSetPart = readonly number[] | Module;

/** The options of {@link deepSet}. */
export interface DeepSetOptions {
  /** For the parts that are given as widths. */
  key?: Key;
  /** How many members a set must have. By default any number will do. */
  members?: number;
  /** The columns of each member. Default 1. */
  features?: number;
  /** The columns after the last member, which belong to no member. Default 0. */
  extras?: number;
  /** φ, from a member to its code. Default `[30, 30]`. */
  encoder?: DeepSetPart;
  /** ρ, whose outputs do not depend on the members' order. Default `[30, 30, 1]`, or none with `memberDecoder`. */
  decoder?: DeepSetPart;
  /** ψ, which gives each member outputs of its own, that move with it. */
  memberDecoder?: DeepSetPart;
  /** Between the layers of the parts that are given as widths. Default `tanh`. */
  activation?: ActivationChoice;
}

const CALLER = 'deepSet';

/** How many columns a part gives. It makes no variables, so that a refusal leaves nothing to free. */
function measure(option: string, part: DeepSetPart, inputs: number): number {
  if (!Array.isArray(part)) return probeColumns(CALLER, option, part as Module, inputs);
  requireWidths(CALLER, { [option]: part });
  if (part.length > 0) return part[part.length - 1];
  throw new ThalwegError(`${CALLER}: ${option} must end with the width of its output, got no widths.`);
}

/**
 * A function of a set (Zaheer et al., 2017). A row holds the members x₁, …, xₙ end to end, and then the extras e. With
 * m = Σ φ(xᵢ) / n, the output is ψ(φ(xᵢ), m, e) for each member in turn, and then ρ(m, e). So a permutation of the
 * members permutes the former, and leaves the latter alone.
 */
export function deepSet({
  key,
  members: fixedMembers,
  features = 1,
  extras = 0,
  encoder: phi = [30, 30],
  memberDecoder: psi,
  decoder: rho = psi === undefined ? [30, 30, 1] : undefined,
  activation,
  ...rest
}: DeepSetOptions): Module {
  requireNoOtherOptions(CALLER, rest);
  requirePositiveCount(CALLER, { features, ...(fixedMembers !== undefined && { members: fixedMembers }) });
  requireCount(CALLER, { extras });
  const code = measure('encoder', phi, features);
  if (psi !== undefined) measure('memberDecoder', psi, 2 * code + extras);
  if (rho !== undefined) measure('decoder', rho, code + extras);
  if ([phi, psi, rho].some(Array.isArray)) {
    requireKey(CALLER, key);
    requireActivation(CALLER, { activation: activation ?? 'tanh' });
  } else if (key !== undefined || activation !== undefined) {
    throw new ThalwegError(
      `${CALLER}: key and activation are for parts that are given as widths, but every part is a module. Leave them out.`,
    );
  }

  const build = (part: DeepSetPart, index: number, inputs: number): Module => {
    if (!Array.isArray(part)) return part as Module;
    const shape = { inputs, hidden: part.slice(0, -1), outputs: part[part.length - 1] };
    return mlp({ key: foldIn(key as Key, index), ...shape, activation: activation ?? 'tanh' });
  };
  const encoder = build(phi, 0, features);
  const memberDecoder = psi && build(psi, 1, 2 * code + extras);
  const decoder = rho && build(rho, 2, code + extras);

  const countMembers = (x: tf.Tensor): number => {
    const members = (countColumns(CALLER, x) - extras) / features;
    if (Number.isInteger(members) && members > 0 && members === (fixedMembers ?? members)) return members;
    throw new ThalwegError(
      `${CALLER}: expected [..., ${fixedMembers ?? 'members'} × ${features} + ${extras}], which is each member's ` +
        `features and then the extras, got ${describeValue(x)}. Change members, features or extras.`,
    );
  };
  return defineModule({ encoder, memberDecoder, decoder }, (x, context) => {
    const members = countMembers(x);
    const leading = x.shape.slice(0, -1);
    const sets = tf.util.sizeFromShape(leading);
    const each = tf.reshape(sliceColumns(x, 0, members * features), [sets * members, features]);
    const codes = encoder.forward(each, childContext(context, 0));
    const mean = tf.mean(tf.reshape(codes, [sets, members, code]), 1);
    const summary =
      extras === 0
        ? mean
        : tf.concat([mean, tf.reshape(sliceColumns(x, members * features, extras), [sets, extras])], 1);

    const outputs: tf.Tensor[] = [];
    if (memberDecoder) {
      const shared = tf.reshape(tf.tile(summary, [1, members]), [sets * members, code + extras]);
      const own = memberDecoder.forward(tf.concat([codes, shared], 1), childContext(context, 1));
      outputs.push(tf.reshape(own, [...leading, members * (own.shape[1] as number)]));
    }
    if (decoder) {
      const common = decoder.forward(summary, childContext(context, 2));
      outputs.push(tf.reshape(common, [...leading, common.shape[1] as number]));
    }
    return tf.concat(outputs, -1);
  });
}
