// A look at a model while it trains.
import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { Estimator } from './kind.js';
import type { Model } from './model.js';

/** A fit after one step of training. It is good until the listener returns, or its promise settles. */
export interface Draft {
  readonly step: number;
  readonly steps: number;
  /** Of this step's batch. */
  readonly loss: number;
  /** The model with the weights of this step. The fit disposes it, so `save` it to keep it. */
  model(): Model;
  /** Where the chains of an `ebm` are, in the data's columns and units. Only contrastive divergence has any. */
  chains(): Table | undefined;
}

export interface Moment extends Pick<Draft, 'step' | 'steps' | 'loss'> {
  /** The objective's state, as a trainer's snapshot holds it. */
  state(): unknown;
}

/** How a kind makes its drafts. This must not change what it goes on to learn. */
export interface Drafter {
  estimator(step: number): Estimator;
  chains?(state: unknown): Table | undefined;
}

export type AfterStep = (moment: Moment) => Promise<void>;

/** Shows `onDraft` a draft after each step. Nothing is made that it does not ask for. */
export function draftsFor(
  onDraft: (draft: Draft) => unknown,
  assemble: (estimator: Estimator) => Model,
): (drafter: Drafter) => AfterStep {
  return (drafter) =>
    async ({ state, ...moment }) => {
      let made: Model | undefined;
      let isOver = false;
      const requireCurrent = (): void => {
        if (!isOver) return;
        throw new ThalwegError(
          `onDraft: training has gone on from step ${moment.step}. Use a draft before the listener returns.`,
        );
      };
      const model = (): Model => {
        requireCurrent();
        made ??= assemble(drafter.estimator(moment.step));
        return made;
      };
      const chains = (): Table | undefined => {
        requireCurrent();
        return drafter.chains?.(state());
      };
      try {
        await onDraft({ ...moment, model, chains });
      } finally {
        isOver = true;
        made?.dispose();
      }
    };
}
