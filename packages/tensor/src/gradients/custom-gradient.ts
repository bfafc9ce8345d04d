import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { isTensor } from '../tree.js';
import { describe } from './describe.js';
import {
  type Cotangents,
  detach,
  isRecording,
  saveCopy,
  scoped,
  sources,
  type TapeNode,
  tapeState,
  withoutGradient,
} from './tape.js';

interface CustomResult {
  readonly value: tf.Tensor;
  readonly gradFunc: (dy: tf.Tensor, saved: tf.Tensor[]) => tf.Tensor | tf.Tensor[];
}

type CustomForward = (...inputsThenSave: (tf.Tensor | tf.GradSaveFunc)[]) => CustomResult;

/**
 * The scopes of tfjs's own ops whose custom gradients are set aside, so that their kernels are differentiated instead.
 * That of the cross entropy is wrong for the labels, and for the logits unless the labels sum to 1.
 * Those of the fused ops fail on broadcast batches, dilations and unbatched images.
 */
const OVERRULED_SCOPES: ReadonlySet<string> = new Set([
  'softmaxCrossEntropy__op',
  'fusedMatMul__op',
  'fusedConv2d__op',
  'fusedDepthwiseConv2d__op',
]);

function callForward(f: CustomForward, inputs: readonly tf.Tensor[], save: tf.GradSaveFunc): CustomResult {
  const result: Partial<CustomResult> | undefined = f(...inputs, save);
  const { value, gradFunc } = result ?? {};
  if (isTensor(value) && typeof gradFunc === 'function') return { value, gradFunc };
  throw new ThalwegError(
    'customGrad: f must return { value, gradFunc }, a tensor and a function, ' +
      `got ${describe(value)} and ${describe(gradFunc)}.`,
  );
}

function asCotangents(returned: tf.Tensor | tf.Tensor[], count: number): Cotangents {
  const grads = [returned].flat();
  if (grads.length === count && grads.every(isTensor)) return grads.map((dx) => () => dx);
  throw new ThalwegError(
    `customGrad: gradFunc must return one tensor for each input, ${count} in all, got ${describe(returned)}.`,
  );
}

function callRecorded(f: CustomForward, inputs: readonly tf.Tensor[]): tf.Tensor {
  let saved: tf.Tensor[] = [];
  const node: TapeNode = {
    kernelName: 'customGrad',
    inputs: Object.fromEntries(inputs.entries()),
    outputs: [],
    // These copies keep the inputs' values alive for a gradFunc that refers to them without saving them.
    saved: inputs.map(saveCopy),
    gradient: ([dy]) => asCotangents(gradFunc(dy, saved), inputs.length),
  };
  const { activeTape, gradientDepth } = tapeState();
  activeTape.push(node);

  const forward = (): CustomResult =>
    callForward(f, inputs, (tensors) => {
      saved = tensors.map(saveCopy);
      node.saved.push(...saved);
    });
  const { value, gradFunc } = gradientDepth > 1 ? forward() : withoutGradient(forward);

  const output = detach(value);
  node.outputs.push(output);
  if (!inputs.includes(value)) {
    for (const copy of saved) if (sources.get(copy) === value) sources.set(copy, output);
  }
  return output;
}

/**
 * Takes the place of `engine.customGrad`, so that a custom gradient can itself be differentiated.
 *
 * The next derivative needs to know how each saved tensor depends on the inputs. A saved output does so through
 * `gradFunc`. For saved intermediates the forward pass is recorded, but only under two or more gradients, and cut off
 * from the output. It never runs twice, so it may be random, or use tensors that are soon freed.
 */
export function customGradient(f: CustomForward): (...inputs: tf.Tensor[]) => tf.Tensor {
  requireFunction('customGrad', { f });
  return (...inputs) => {
    const stray = inputs.findIndex((input) => !isTensor(input));
    if (stray >= 0) {
      throw new ThalwegError(
        `customGrad: every argument must be a tensor, got ${describe(inputs[stray])}. Pass other values by closure.`,
      );
    }
    const applies = isRecording() && !OVERRULED_SCOPES.has(tf.engine().state.activeScope.name);
    return scoped(() => (applies ? callRecorded(f, inputs) : callForward(f, inputs, () => {}).value));
  };
}
