import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type Key, ThalwegError } from '@thalweg/core';
import {
  requireFinite,
  requireFraction,
  requireFunction,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { bernoulli } from '@thalweg/tensor';
import { perRow } from '@thalweg/tensor/internal';
import { checkedClasses, conditioningFor, mapConditioning } from '../conditioning.js';

/** How a model is trained so that it can be guided. */
export interface GuidedOptions {
  /** How many classes an int32 `condition` has. Any other is refused. */
  classes?: number;
  /** The share of training rows whose conditioning is blanked, which guidance needs. Default 0. */
  conditionDropout?: number;
  /**
   * What the network is given for "nothing known". By default a class becomes `classes`, so the network needs one
   * class more; numbers, a field and a memory become zeros; and numbers gain a last column, which is 1 where they are
   * known, so that a blank is not taken for a 0.
   */
  blank?: (conditioning: Conditioning) => Conditioning;
}

/** How strongly a draw follows its conditioning. */
export interface GuidanceOptions {
  /** w in p(∅) + w (p(c) − p(∅)): 1 is the conditional model, 0 the unconditional one, and more is sharper. Default 1. */
  guidance?: number;
  /** What to steer away from, in place of the blank ∅. */
  negative?: Conditioning;
}

/** Runs a network under guidance. `predict` is called once for each conditioning that counts. */
export type Guide = (predict: (conditioning: Conditioning) => tf.Tensor) => tf.Tensor;

export interface Conditioner {
  /** What the network is given for a training batch: checked, and blank in some rows. */
  forTraining(key: Key, given: Conditioning | undefined, rows: number): Conditioning;
  guide(given: Conditioning | undefined, rows: number, options?: GuidanceOptions): Guide;
}

function outline(conditioning: Conditioning): string {
  const parts = Object.entries(conditioning).map(
    ([name, { dtype, shape }]) => `${name}: ${dtype} [${shape}]`,
  );
  return `{ ${parts.toSorted().join(', ')} }`;
}

/** Classifier-free guidance: one network learns the conditional and the unconditional model. */
export function conditioner(
  caller: string,
  { classes, conditionDropout = 0, blank }: GuidedOptions,
): Conditioner {
  requireFraction(caller, { conditionDropout });
  if (classes !== undefined) requirePositiveCount(caller, { classes });
  if (blank !== undefined) requireFunction(caller, { blank });
  const hasBlank = conditionDropout > 0;
  if (blank && !hasBlank)
    throw new ThalwegError(`${caller}: blank is used only with a conditionDropout above 0.`);

  const known = (given: Conditioning | undefined, rows: number): Conditioning => {
    const all = conditioningFor(caller, given, rows);
    const { condition } = all;
    if (classes !== undefined) return { ...all, condition: checkedClasses(caller, condition, classes) };
    if (hasBlank && Object.keys(all).length === 0)
      throw new ThalwegError(
        `${caller}: the model has a conditionDropout, so it needs conditioning, but got none.`,
      );
    if (!hasBlank || blank || !condition) return all;
    if (condition.dtype === 'float32' && condition.rank === 2)
      return { ...all, condition: tf.concat([condition, tf.ones([rows, 1])], 1) };
    throw new ThalwegError(
      `${caller}: with conditionDropout, condition must be float32 [n, features], or int32 [n] for a model that was ` +
        `built with classes, got ${outline({ condition })}.`,
    );
  };
  const blanked = (conditioning: Conditioning, rows: number): Conditioning => {
    if (blank) return conditioningFor(`${caller}: blank`, blank(conditioning), rows);
    return mapConditioning(conditioning, (value, name) => {
      if (name === 'condition' && classes !== undefined) return tf.fill([rows], classes, 'int32');
      return name === 'mask' ? tf.onesLike(value) : tf.zerosLike(value);
    });
  };

  return {
    forTraining(key, given, rows) {
      const whole = known(given, rows);
      if (!hasBlank) return whole;
      const [empty, isDropped] = [blanked(whole, rows), bernoulli(key, conditionDropout, [rows])];
      if (outline(empty) !== outline(whole))
        throw new ThalwegError(`${caller}: blank must give ${outline(whole)}, got ${outline(empty)}.`);
      return mapConditioning(whole, (value, name) =>
        tf.where(perRow(isDropped, value), empty[name] as tf.Tensor, value),
      );
    },

    guide(given, rows, { guidance, negative } = {}) {
      if (guidance === undefined && negative !== undefined)
        throw new ThalwegError(`${caller}: negative has no effect without guidance. Give one above 1.`);
      if (guidance !== undefined) requireFinite(caller, { guidance });
      const isUnguided = guidance === undefined || guidance === 1;
      if (isUnguided && given === undefined && hasBlank && classes !== undefined) {
        const unknown = blanked({ condition: tf.zeros([rows], 'int32') }, rows);
        return (predict) => predict(unknown);
      }
      const wanted = known(given, rows);
      if (isUnguided) return (predict) => predict(wanted);
      if (!hasBlank && negative === undefined) {
        throw new ThalwegError(
          `${caller}: guidance ${guidance} needs an unconditional model too, but this one was trained without ` +
            'condition dropout. Train it with conditionDropout: 0.1, or leave guidance out.',
        );
      }
      const unwanted =
        negative === undefined ? blanked(wanted, rows) : known({ ...given, ...negative }, rows);
      if (guidance === 0) return (predict) => predict(unwanted);
      // As a tensor, so that another weight needs no other plan.
      const weight = tf.scalar(guidance);
      return (predict) => {
        const base = predict(unwanted);
        return tf.add(base, tf.mul(weight, tf.sub(predict(wanted), base)));
      };
    },
  };
}
