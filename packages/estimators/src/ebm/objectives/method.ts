import type { Objective } from '@thalweg/core';
import type { EbmSettings } from '../settings.js';
import type { Target } from '../target.js';

/** A way to train f, on batches of complete rows. */
export interface Method {
  /** Refuses, before any work is done, what it cannot train. */
  check?(settings: EbmSettings, numbers: number): void;
  /** `prior` is the weight of the penalty on f², which pulls the model towards q. */
  build(target: Target, training: EbmSettings['training'], prior: number): Objective;
}
