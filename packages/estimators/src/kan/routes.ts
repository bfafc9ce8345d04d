// The small networks that refinement tries.
import { type Kan, removeParts, restoreKan } from '@thalweg/kan';
import { foldIn } from '@thalweg/tensor';
import { range } from '../numeric/rows.js';
import type { Lesson } from '../supervised/lesson.js';
import { createPredictor } from '../supervised/predictor.js';
import { createKan, type Family, sizeIn } from './family.js';
import type { KanSettings } from './settings.js';

/** One way to a network: where it starts, and the sizes that it goes through. */
export interface Route {
  start(): Kan;
  readonly sizes: readonly number[];
  /** Whether it starts from random weights. */
  readonly isFresh: boolean;
}

/** With up to this many inputs, all are kept. */
const FEW_INPUTS = 5;

/** Apart from the keys of the trained network. */
const FIRST_KEY = 1000;

/** The inputs without which the trained network does about as well on the validation rows. */
function idleInputs(trained: Kan, { task, validation }: Lesson): number[] {
  const { inputs } = trained;
  if (inputs <= FEW_INPUTS) return [];
  const predictor = createPredictor(trained, trained);
  const lossWithout = (input: number): number => {
    const rest = validation.inputs.map((x, at) => (at % inputs === input ? 0 : x));
    return task.meanLoss(predictor.outputsOf(rest), validation.answers);
  };
  const bar = 1.1 * lossWithout(-1);
  const idle = range(inputs).filter((input) => lossWithout(input) < bar);
  return idle.length < inputs ? idle : [];
}

/** A sum of curves, one curve of such a sum, and then hidden layers up to Kolmogorov's own width, 2n + 1. */
export function freshRoutes(family: Family, trained: Kan, lesson: Lesson, { model }: KanSettings): Route[] {
  const idle = idleInputs(trained, lesson);
  const used = trained.inputs - idle.length;
  const wider = used > 1 ? [[used + 1], [2 * used + 1]] : [];
  const shapes = model.hiddenDims === 'auto' ? [[], [1], ...wider] : [model.hiddenDims];
  const wanted = sizeIn(family, model);
  const sizes = family.ladder(model, wanted);
  return shapes.map((hidden, i) => ({
    sizes,
    isFresh: true,
    start() {
      const key = foldIn(lesson.keys.network, FIRST_KEY + i);
      using whole = createKan(family, key, model, [trained.inputs, ...hidden, 1], sizes[0]);
      return removeParts(whole, { inputs: idle });
    },
  }));
}

/** From a copy of `network`, to finer curves unless the settings fix their size. */
export function routeFrom(family: Family, network: Kan, { model }: KanSettings): Route {
  const size = sizeIn(family, network.layers[0].description) as number;
  const finer = sizeIn(family, model) === undefined ? family.ladder(model).filter((next) => next > size) : [];
  return {
    sizes: [size, ...finer],
    isFresh: false,
    start: () => restoreKan(network.description, network.parameters),
  };
}
