// For data with little noise: small networks, fitted by Levenberg-Marquardt on ever finer curves.

import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { type Kan, restoreKan } from '@thalweg/kan';
import { countParameters } from '@thalweg/layers';
import { levenbergMarquardt } from '@thalweg/train';
import type { FitContext } from '../kind.js';
import { type Lesson, trainingTensors } from '../supervised/lesson.js';
import { createPredictor } from '../supervised/predictor.js';
import { validate } from '../supervised/teach.js';
import type { Validation } from '../training/train-model.js';
import { type Family, sizeIn } from './family.js';
import { freshRoutes, type Route, routeFrom } from './routes.js';
import type { KanSettings } from './settings.js';

export interface Refined {
  readonly network: Kan;
  readonly measures: Validation;
  /** The validation loss, or what the training loss foretells for new rows if that is more. */
  readonly loss: number;
}

/** What the routes share as they are followed, one after another. */
interface Search {
  readonly lesson: Lesson;
  /** The validation loss of the network that was trained by minibatches. */
  readonly trainedLoss: number;
  /** Whether only a route's last size may be kept. */
  readonly isSizeFixed: boolean;
  readonly signal: AbortSignal | undefined;
  budget: number;
  best?: Refined;
}

const MOST_ROWS = 2000;
const WARM_UP_ROWS = 400;
const MOST_INPUTS = 100;
const MOST_UNKNOWNS = 1000;
const STEPS = 30;

/** As shares of the target's variance: a loss with little noise in it, one that needs no wider network, and float32's floor. */
export const CLEAN_LOSS = 0.02;
const FINE_LOSS = 1e-7;
const EXACT_LOSS = 1e-11;

/** A larger network, or a finer one, has to divide the loss by this. */
const GAIN = 1.5;

/** Multiply-adds, in all. A count and not a time, so that the same data gives the same model. */
const BUDGET = 2.2e9;

/** Whether it is worth the time. Few inputs are cheap, and may hide detail that the first network cannot hold. */
export function looksClean({ shape: { inputs } }: Lesson, { validationLoss }: Validation): boolean {
  return inputs <= 2 || (validationLoss < CLEAN_LOSS && inputs <= MOST_INPUTS);
}

/** About what a step costs: the Jacobian, the normal equations from its entries that are not 0, and their solution. */
function workOf(network: Kan, rows: number): number {
  const unknowns = countParameters(network);
  const live = network.layers.reduce((sum, { inputs, outputs, description }) => {
    const perEdge = 'degree' in description ? (description.degree as number) + 2 : Number.POSITIVE_INFINITY;
    return sum + inputs * outputs * perEdge;
  }, 0);
  return rows * (20 * unknowns + Math.min(live, unknowns) ** 2 / 2) + unknowns ** 3 / 6;
}

/** Fits the network in place. It gives nothing if the network is too large for the rows, or for what is left of the budget. */
async function solve(
  search: Search,
  network: Kan,
  mostRows: number,
  movesGrid: boolean,
): Promise<Refined | undefined> {
  const { lesson, signal } = search;
  const unknowns = countParameters(network);
  const rows = Math.min(Math.max(mostRows, 2 * unknowns), lesson.train.answers.length);
  const work = workOf(network, rows);
  const steps = Math.min(STEPS, Math.floor(search.budget / work));
  if (unknowns > Math.min(MOST_UNKNOWNS, 0.75 * rows) || steps < STEPS / 6) return undefined;
  const data = trainingTensors(lesson, rows);
  try {
    if (movesGrid && network.layers[0].updateGrid) network.updateGrid(data.inputs);
    const { step, loss } = await levenbergMarquardt(
      ({ inputs, answers }) => tf.sub(tf.reshape(network.forward(inputs), [-1]), answers),
      {
        parameters: network.parameters,
        data,
        steps,
        signal,
        lossTolerance: 0.005,
        targetLoss: EXACT_LOSS / 100,
      },
    );
    search.budget -= step * work;
    const measures = validate(lesson, createPredictor(network, network)) as Validation;
    return { network, measures, loss: Math.max(measures.validationLoss, loss / (1 - unknowns / rows)) };
  } catch (error) {
    if (error instanceof ThalwegError && error.code === 'diverged') return undefined;
    throw error;
  } finally {
    tf.dispose(data);
  }
}

/** On noisy data a few validation rows can favour a network by chance, so there it has to win by far. */
function barOf({ best, trainedLoss, lesson }: Search): number {
  if (best) return best.loss / GAIN;
  const clean = Math.min(trainedLoss / GAIN, CLEAN_LOSS);
  return lesson.validation.answers.length < 30 ? clean : Math.max(clean, trainedLoss / 3);
}

async function follow(search: Search, { start, sizes, isFresh }: Route): Promise<void> {
  let network = start();
  let bar = barOf(search);
  let before = Number.POSITIVE_INFINITY;
  try {
    // From random weights the nodes move far, and the grids have to follow.
    if (isFresh && network.layers.length > 1) await solve(search, network, WARM_UP_ROWS, true);
    for (const [rung, size] of sizes.entries()) {
      if (rung > 0) {
        using coarse = network;
        network = coarse.extend(size);
      }
      // A fine grid keeps the wide outer cells of a coarse one, so that its curves go on gently beyond the data.
      const result = await solve(search, network, MOST_ROWS, isFresh && rung < 2);
      if (!result) return;
      if (result.loss < bar && (!search.isSizeFixed || rung === sizes.length - 1)) {
        search.best?.network.dispose();
        search.best = { ...result, network: restoreKan(network.description, network.parameters) };
        bar = result.loss;
      }
      // A sum of curves is cheap, and may find a fast wave only once its grid resolves it.
      const isSearching =
        network.layers.length === 1 && result.loss > CLEAN_LOSS && search.trainedLoss > CLEAN_LOSS;
      const isLost = rung > 1 && (result.loss > before / GAIN || result.loss > 1000 * bar) && !isSearching;
      if (!search.isSizeFixed && (isLost || result.loss < EXACT_LOSS)) return;
      before = result.loss;
    }
  } finally {
    network.dispose();
  }
}

/**
 * The best small network, if one does clearly better than `trained`, whose validation loss is `loss`. With `saved`,
 * the shape is kept, and the search starts from that network and from `trained`.
 */
export async function refineKan(
  family: Family,
  { trained, loss, saved }: { trained: Kan; loss: number; saved: Kan | undefined },
  lesson: Lesson,
  { settings, signal, onProgress }: FitContext<KanSettings>,
): Promise<Refined | undefined> {
  const isSizeFixed = sizeIn(family, settings.model) !== undefined;
  const search: Search = { lesson, trainedLoss: loss, isSizeFixed, signal, budget: BUDGET };
  const routes = saved
    ? [saved, trained].map((network) => routeFrom(family, network, settings))
    : freshRoutes(family, trained, lesson, settings);
  try {
    for (const [i, route] of routes.entries()) {
      if (!search.best || search.best.loss > FINE_LOSS) await follow(search, route);
      onProgress?.({ phase: 'refine', done: i + 1, total: routes.length, loss: search.best?.loss ?? loss });
    }
    return search.best;
  } catch (error) {
    search.best?.network.dispose();
    throw error;
  }
}
