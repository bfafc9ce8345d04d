import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describe } from './describe.js';
import { type Cotangent, sources, type TapeNode } from './tape.js';

/** An output, and the gradient with respect to it. */
export type Seed = readonly [y: tf.Tensor, dy: tf.Tensor];

/** A gradient's configuration may declare that the kernel's derivative is zero wherever it exists. */
export interface GradientConfig extends tf.GradConfig {
  readonly isFlat?: boolean;
}

type Identify = (x: tf.Tensor) => number;

/** A node, with those of its inputs that depend on what is differentiated. */
interface Step {
  readonly node: TapeNode;
  readonly inputs: readonly (readonly [name: string, input: tf.Tensor])[];
}

/** Gives the copies that `nodes` saved the ids of their sources. Older copies are tensors in their own right. */
function identifier(nodes: readonly TapeNode[]): Identify {
  const copies = new Set(nodes.flatMap(({ saved }) => saved));
  const identify: Identify = (x) => {
    const source = copies.has(x) ? sources.get(x) : undefined;
    return source ? identify(source) : x.id;
  };
  return identify;
}

/** Integers, booleans and empty tensors cannot vary smoothly, so no gradient passes through them. */
function canVary({ dtype, size }: tf.Tensor): boolean {
  return size > 0 && (dtype === 'float32' || dtype === 'complex64');
}

function isFlat({ kernelName }: TapeNode): boolean {
  return (tf.getGradient(kernelName) as GradientConfig | undefined)?.isFlat === true;
}

/** The nodes that vary with `xs`, in order. Leaving out the rest, rather than sending zeros, avoids 0 · ∞. */
function stepsFrom(xs: readonly tf.Tensor[], nodes: readonly TapeNode[], identify: Identify): Step[] {
  const varying = new Set(xs.filter(canVary).map(identify));
  const steps: Step[] = [];
  for (const node of nodes) {
    const inputs = Object.entries(node.inputs).filter(
      (entry): entry is [string, tf.Tensor] => !!entry[1] && varying.has(identify(entry[1])),
    );
    // A kernel with nothing to do may hand back its input itself.
    if (inputs.length === 0 || isFlat(node) || node.outputs[0] === inputs[0][1]) continue;
    for (const output of node.outputs.filter(canVary)) varying.add(identify(output));
    steps.push({ node, inputs });
  }
  return steps;
}

function missingRule(subject: string): ThalwegError {
  return new ThalwegError(
    tf.getGradient(tf.Identity)
      ? `Cannot compute gradient: there is no rule for ${subject}. ` +
          'Give it one with tf.customGrad, or pass its input through stopGradient.'
      : `Cannot compute gradient: there is no rule for ${subject}, or for any other. Call init() first.`,
  );
}

function checked(dx: tf.Tensor, { kernelName }: TapeNode, name: string, input: tf.Tensor): tf.Tensor {
  if (dx.dtype === input.dtype && tf.util.arraysEqual(dx.shape, input.shape)) return dx;
  throw new ThalwegError(
    `${kernelName}: the gradient of input ${name} must be ${describe(input)}, like the input, got ${describe(dx)}.`,
  );
}

function zeros({ shape, dtype }: tf.Tensor): tf.Tensor {
  return dtype === 'complex64' ? tf.zeros(shape, dtype) : tf.fill(shape, 0, dtype);
}

/** Running sums of gradients by tensor id. It owns a separate handle for each, so a rule may return any tensor. */
class Sums extends Map<number, tf.Tensor> {
  add(id: number, makeTerm: () => tf.Tensor): tf.Tensor {
    const previous = this.get(id);
    const sum = tf.tidy(() => {
      const term = makeTerm();
      if (previous) return tf.add(previous, term);
      const isNew = term.scopeId === tf.engine().state.activeScope.id && !term.kept;
      return isNew ? term : tf.clone(term);
    });
    previous?.dispose();
    this.set(id, sum);
    return sum;
  }
}

/**
 * The vector-Jacobian product Σ dyᵀ ∂y/∂x over the `seeds`, for each of `xs`, along the recorded `nodes`.
 * It is zero for an x that no y depends on. An enclosing gradient records this pass like any other.
 */
export function backpropagate(
  nodes: readonly TapeNode[],
  seeds: readonly Seed[],
  xs: readonly tf.Tensor[],
): tf.Tensor[] {
  const identify = identifier(nodes);
  const sums = new Sums();

  const pullBack = ({ node, inputs }: Step, dys: readonly (tf.Tensor | undefined)[]): tf.Tensor[] => {
    if (!node.gradient) throw missingRule(`the kernel ${node.kernelName}`);
    const filled = node.outputs.map((output, index) => dys[index] ?? zeros(output));
    const cotangents = node.gradient(filled) as Readonly<Record<string, Cotangent | undefined>>;
    return inputs.map(([name, input]) => {
      const cotangent = cotangents[name];
      if (!cotangent) throw missingRule(`input ${name} of the kernel ${node.kernelName}`);
      return sums.add(identify(input), () => checked(cotangent(input.shape), node, name, input));
    });
  };

  return tf.tidy(() => {
    for (const [y, dy] of seeds) if (canVary(y)) sums.add(identify(y), () => dy);
    for (const step of stepsFrom(xs, nodes, identify).reverse()) {
      const dys = step.node.outputs.map((output) => sums.get(identify(output)));
      if (!dys.some(Boolean)) continue;
      tf.tidy(() => pullBack(step, dys));
      for (const dy of dys) dy?.dispose();
    }
    return xs.map((x) => sums.get(identify(x)) ?? zeros(x));
  });
}
