import * as tf from '@tensorflow/tfjs-core';
import { customGradient } from './custom-gradient.js';
import { engineGradients } from './engine-gradients.js';
import { PRIMITIVE_RULES, RULES } from './rules/index.js';
import { LEFT_SIDED_ABS } from './rules/unary.js';
import { saveCopy } from './tape.js';

const LEFT_SIDED_ABS_NAME = 'LeftSidedAbs';

/**
 * tfjs writes the sigmoid cross entropy with relu(x) + log(1 + e^−|x|). That is smooth, but its derivatives at 0, where
 * a zero-initialised model starts, are right only if both kinks are taken from the same side.
 */
function addTapeNode(this: ReturnType<typeof tf.engine>, kernelName: string, ...rest: unknown[]): void {
  const isPaired = kernelName === tf.Abs && this.state.scopeStack.at(-2)?.name === 'sigmoidCrossEntropy__op';
  Object.getPrototypeOf(this).addTapeNode.call(this, isPaired ? LEFT_SIDED_ABS_NAME : kernelName, ...rest);
}

/**
 * Makes `tf.grad`, `tf.variableGrads`, `tf.customGrad` and their relatives right to any order, on every backend.
 * Importing all of tfjs registers its own rules over these; calling this again puts them back.
 */
export function installGradients(): void {
  for (const [kernelName, rule] of Object.entries({ ...RULES, ...PRIMITIVE_RULES })) {
    tf.registerGradient({ kernelName, ...rule });
  }
  tf.registerGradient({ kernelName: LEFT_SIDED_ABS_NAME, ...LEFT_SIDED_ABS });
  Object.assign(tf.engine(), {
    addTapeNode,
    gradients: engineGradients,
    customGrad: customGradient,
    // An optional input that was left out stays undefined.
    saveTensorsForBackwardMode: (tensors: (tf.Tensor | undefined)[]) => tensors.map((x) => x && saveCopy(x)),
  });
}
