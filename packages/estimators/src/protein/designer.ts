// The network of a protein model, with its compiled calls.

import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Owner, owner } from '@thalweg/core';
import { dealOut, mean, pacer } from '@thalweg/core/internal';
import { ddim } from '@thalweg/generative';
import {
  type Backbone,
  type BackboneBatch,
  type BackboneDiffusion,
  backboneBatch,
  backboneDiffusion,
  backbonesFromPositions,
} from '@thalweg/geometry/proteins';
import { compile, foldIn, scoped, split } from '@thalweg/tensor';
import type { SharedWatchOptions } from '../model.js';
import { range } from '../numeric/rows.js';
import type { Fragments } from './examples.js';
import type { ProteinSettings } from './settings.js';

export interface DrawOptions extends SharedWatchOptions {
  readonly residues?: number;
  readonly steps?: number;
}

export interface Designer extends Owner {
  readonly model: BackboneDiffusion;
  /** The length of its samples. */
  readonly residues: number;
  /** The denoising loss, on fragments and noise that follow from the key. */
  lossOn(key: Key, fragments: Fragments): number;
  /** The first chains are the same however many are drawn. */
  draw(key: Key, count: number, options: DrawOptions): Promise<Backbone[]>;
}

/** Chains go through the network about this many residues at a time. */
const CHUNK_RESIDUES = 512;
const LOSS_CHUNKS = 16;

const chunkOf = (residues: number): number => Math.ceil(CHUNK_RESIDUES / residues);

export function designerOf(key: Key, residues: number, { model: size, training }: ProteinSettings): Designer {
  const { architecture, features, blocks, repulsion, samplingSteps } = size;
  const constraints = {
    bond: training.bondWeight,
    angle: training.angleWeight,
    clash: training.clashWeight,
    planarity: training.planarityWeight,
    dihedral: training.dihedralWeight,
    rmsd: training.rmsdWeight,
  };
  const model = backboneDiffusion({ key, residues, architecture, features, blocks, constraints, repulsion });
  const denoising = compile(
    (noiseKey: Key, { positions, residueMask: mask }: BackboneBatch) =>
      model.terms(noiseKey, positions, { mask }).denoising,
  );

  const lossOn: Designer['lossOn'] = (source, fragments) =>
    mean(
      range(LOSS_CHUNKS).map((chunk) => {
        const [fragmentKey, noiseKey] = split(foldIn(source, chunk));
        const drawn = fragments.draw(fragmentKey, chunkOf(fragments.residues));
        return scoped(
          () => denoising(noiseKey, backboneBatch(drawn, { residues: fragments.residues })).dataSync()[0],
        );
      }),
    );

  const draw: Designer['draw'] = async (source, count, options) => {
    const { residues: length = residues, steps = samplingSteps, cluster, onProgress, signal } = options;
    const [rows, sampler, pace] = [chunkOf(length), ddim({ steps, eta: 1 }), pacer(signal)];
    const generate = compile((own: Key) =>
      model.generate(own, rows, { mask: tf.ones([1, length]) }, { sampler }),
    );
    const chains: Backbone[] = [];
    const drawChunk = (chunk: number): Backbone[] =>
      scoped(() => backbonesFromPositions(generate(foldIn(source, chunk * rows))));
    for await (const drawn of dealOut(cluster, Math.ceil(count / rows), drawChunk)) {
      await pace();
      chains.push(...drawn);
      onProgress?.({ phase: 'sample', done: Math.min(count, chains.length), total: count });
    }
    return chains.slice(0, count);
  };

  return owner({ model, residues, lossOn, draw }, () => model.dispose());
}
