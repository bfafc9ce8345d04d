import { type Objective, ThalwegError } from '@thalweg/core';
import { sum } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { type BackboneBatch, backboneBatch } from '@thalweg/geometry/proteins';
import { countParameters } from '@thalweg/layers';
import { foldIn, split } from '@thalweg/tensor';
import type { FitContext, Kind } from '../kind.js';
import { shuffled } from '../numeric/random.js';
import { trainModel } from '../training/train-model.js';
import { type Designer, designerOf } from './designer.js';
import { proteinEstimator } from './estimator.js';
import { fragmentSource, proteinsOf } from './examples.js';
import type { ProteinSettings } from './settings.js';

/** With fewer proteins than this, none is held out unless that is asked for. */
const FEWEST_TO_VALIDATE = 20;
const VALIDATION_SHARE = 0.1;

function heldOutProteins(share: number | null, proteins: number): number {
  if (share === null) return proteins < FEWEST_TO_VALIDATE ? 0 : Math.round(VALIDATION_SHARE * proteins);
  const count = Math.round(share * proteins);
  if (share === 0 || (count > 0 && count < proteins)) return count;
  throw new ThalwegError(
    `fit: data.validationSplit must leave a sequence on each side, and ${share} of ${proteins} is ${count}. Change it, or leave it out.`,
  );
}

function objectiveOf({ model }: Designer): Objective<null, BackboneBatch> {
  return {
    init: () => null,
    evaluate(key, { positions, residueMask }) {
      const { loss, ...metrics } = model.terms(key, positions, { mask: residueMask });
      return { loss, metrics, state: null };
    },
  };
}

export async function fitProtein(
  table: Table,
  context: FitContext<ProteinSettings>,
): ReturnType<Kind['fit']> {
  const { settings, columns, onNotice } = context;
  if (columns)
    throw new ThalwegError('fit: a model of kind protein learns whole backbones. Leave the columns out.');
  const [splitKey, networkKey, fragmentKey, stepKey, validationKey] = split(context.key, 5);
  const proteins = proteinsOf('fit', table, onNotice);
  const learned = Array.from(shuffled(splitKey, proteins.length), (i) => proteins[i]);
  const heldOut = learned.splice(0, heldOutProteins(settings.data.validationSplit, proteins.length));
  const fragments = fragmentSource(learned, settings.model.residues);
  const unseen = heldOut.length > 0 ? fragmentSource(heldOut, fragments.residues) : undefined;
  const { residues } = fragments;
  if (residues < settings.model.residues)
    onNotice?.(`no unbroken chain has more than ${residues} residues, so samples have that length.`);

  const designer = designerOf(networkKey, residues, settings);
  const { batchSize } = settings.training;
  try {
    const { history, best } = await trainModel(context, {
      parameters: designer.model.parameters,
      objective: objectiveOf(designer),
      batches: (step) => backboneBatch(fragments.draw(foldIn(fragmentKey, step), batchSize), { residues }),
      rowCount: fragments.count,
      key: stepKey,
      validate: unseen && (() => ({ validationLoss: designer.lossOn(validationKey, unseen) })),
    });
    const summary = {
      rows: sum(proteins.map(({ chains }) => chains)),
      sequences: proteins.length,
      validationSequences: heldOut.length,
      residues,
      parameters: countParameters(designer.model),
      bestStep: best.step,
      ...best.measures,
    };
    return { estimator: proteinEstimator(designer, summary), history };
  } catch (error) {
    designer.dispose();
    throw error;
  }
}
