import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type GenerativeModel, type Key, type Module, owner } from '@thalweg/core';
import {
  requireNonNegative,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { grad, normal, scoped, split, stopGradient, valueAndGrad, withoutGradient } from '@thalweg/tensor';
import { checkedResult, requireBatch, rowSums } from '@thalweg/tensor/internal';
import { requireNetworks } from '../checks.js';
import { type ConditionOptions, joinerOf, shapeOf } from '../direct/inputs.js';

type Cost = (score: tf.Tensor) => tf.Tensor;

/** What the discriminator pays for its scores of real and of fake rows, and what the generator pays for the latter. */
interface Game {
  readonly real: Cost;
  readonly fake: Cost;
  readonly generator: Cost;
  /** The least that a discriminator pays if it cannot tell the rows apart. */
  readonly chance: number;
}

/** The pair of losses that a GAN's two networks play with. */
export type GameName = 'nonSaturating' | 'hinge' | 'leastSquares';

const surprise: Cost = (d) => tf.softplus(tf.neg(d));
const miss: Cost = (d) => tf.square(tf.sub(d, 1));

const GAMES: Readonly<Record<GameName, Game>> = {
  nonSaturating: { real: surprise, fake: (d) => tf.softplus(d), generator: surprise, chance: 2 * Math.LN2 },
  hinge: {
    real: (d) => tf.relu(tf.sub(1, d)),
    fake: (d) => tf.relu(tf.add(1, d)),
    generator: (d) => tf.neg(d),
    chance: 2,
  },
  leastSquares: { real: miss, fake: (d) => tf.square(d), generator: miss, chance: 0.5 },
};

/** The options of {@link gan}. */
export interface GanOptions extends ConditionOptions {
  /** Maps standard normal `[n, ...latent]` to rows. */
  generator: Module;
  /** Maps rows to one score each, or to one for each patch. Build it with `spectralNorm`, or use a penalty. */
  discriminator: Module;
  /** The length of the generator's noise, or its shape. */
  latent: number | readonly number[];
  /** Default `nonSaturating`. */
  game?: GameName;
  /** γ of the R1 penalty, (γ/2) E ‖∇ₓ D(x)‖² over real rows. Default 0. */
  gradientPenalty?: number;
  /** The deviation of the noise that is added to all that the discriminator sees. Default 0. */
  instanceNoise?: number;
}

/** A GAN's loss, and the share of each network. */
export interface GanTerms {
  readonly loss: tf.Scalar;
  /** What each player pays. */
  readonly generator: tf.Scalar;
  readonly discriminator: tf.Scalar;
}

/** A generative adversarial network. */
export interface Gan extends GenerativeModel {
  terms(key: Key, batch: tf.Tensor, conditioning?: Conditioning): GanTerms;
  decode(latent: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
}

const NAME = 'gan';

/**
 * A generative adversarial network, which owns its two players. The value of its loss is how far the discriminator
 * beats chance. The gradient of its loss is, for each player's parameters, that of the player's own cost, so one
 * step of an ordinary trainer moves both at once.
 */
export function gan(options: GanOptions): Gan {
  const {
    generator,
    discriminator,
    latent: size,
    game: name = 'nonSaturating',
    gradientPenalty = 0,
    instanceNoise = 0,
    classes,
    conditions,
    ...rest
  } = { ...options };
  requireNoOtherOptions(NAME, rest);
  requireNetworks(NAME, { generator, discriminator });
  requireOneOf(Object.keys(GAMES))(NAME, { game: name });
  requireNonNegative(NAME, { gradientPenalty, instanceNoise });
  const game = GAMES[name];
  const latent = shapeOf(NAME, 'latent', size);
  const joiner = joinerOf(NAME, { classes, conditions });
  const parts = defineModule({ generator, discriminator }, (x) => x);

  const terms = (key: Key, batch: tf.Tensor, known?: Conditioning): GanTerms =>
    scoped(() => {
      requireBatch(NAME, batch);
      const [rows] = batch.shape;
      const join = joiner(known, rows);
      const [latentKey, generatorKey, realKey, fakeKey] = split(key, 4);
      const judge = (x: tf.Tensor, source: Key): tf.Tensor => {
        const [noiseKey, ownKey] = split(source);
        const seen = instanceNoise > 0 ? tf.add(x, tf.mul(instanceNoise, normal(noiseKey, x.shape))) : x;
        return discriminator.forward(join(seen), { training: true, key: ownKey });
      };
      const noise = normal(latentKey, [rows, ...latent]);
      const fake = generator.forward(join(noise), { training: true, key: generatorKey });
      checkedResult(NAME, 'the generator', fake, batch.shape);
      const fixed = stopGradient(fake);

      const cost: tf.Scalar = tf.add(
        tf.mean(game.real(judge(batch, realKey))),
        tf.mean(game.fake(judge(fixed, fakeKey))),
      );
      const total = (x: tf.Tensor): tf.Tensor => tf.mul(tf.mean(judge(x, realKey)), rows);
      const penalty =
        gradientPenalty > 0
          ? tf.mul(gradientPenalty / 2, tf.mean(rowSums(tf.square(grad(total)(batch)))))
          : 0;
      // Taken apart from the tape, the generator's cost reaches its own parameters but not the discriminator's.
      const { value, grad: pull } = withoutGradient(() =>
        valueAndGrad((x: tf.Tensor) => tf.mean(game.generator(judge(x, fakeKey))))(fixed),
      );
      const surrogate = tf.add(tf.add(cost, penalty), tf.sum(tf.mul(fake, pull)));
      const loss: tf.Scalar = tf.add(
        tf.sub(surrogate, stopGradient(surrogate)),
        tf.sub(game.chance, stopGradient(cost)),
      );
      return { loss, generator: value as tf.Scalar, discriminator: cost };
    });
  const decode = (z: tf.Tensor, known?: Conditioning): tf.Tensor =>
    scoped(() => {
      requireBatch(NAME, z, latent);
      return generator.forward(joiner(known, z.shape[0])(z));
    });

  const model: Omit<Gan, 'dispose' | typeof Symbol.dispose> = {
    parameters: parts.parameters,
    terms,
    decode,
    loss: (key, batch, known) => scoped(() => terms(key, batch, known).loss),
    generate: (key, count, known) =>
      scoped(() => {
        requirePositiveCount('generate', { count });
        return decode(normal(key, [count, ...latent]), known);
      }),
  };
  return owner(model, () => parts.dispose());
}
