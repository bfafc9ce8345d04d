import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { STRIDE } from './atoms.js';
import { type Backbone, requireBackbones } from './backbone.js';

/** The options of {@link backboneFragments}. */
export interface BackboneFragmentsOptions {
  /** The length of a fragment. A run that is shorter stays whole. Default no limit. */
  residues?: number;
  /** From the start of one fragment to that of the next. Default `residues`. */
  stride?: number;
  /** A run of fewer residues is left out. Default 1. */
  minResidues?: number;
}

/** The starts and ends of the runs of residues that have all four atoms. */
function runsOf({ residues, positions }: Backbone): [start: number, end: number][] {
  const runs: [number, number][] = [];
  for (let [start, i] = [0, 0]; i <= residues.length; i++) {
    if (residues[i] && positions.subarray(i * STRIDE, (i + 1) * STRIDE).every(Number.isFinite)) continue;
    if (i > start) runs.push([start, i]);
    start = i + 1;
  }
  return runs;
}

/** Unbroken pieces with every atom. The last of a run ends where the run does, so it may overlap the one before. */
export function backboneFragments(
  backbones: readonly Backbone[],
  options: BackboneFragmentsOptions = {},
): Backbone[] {
  const { residues = Number.MAX_SAFE_INTEGER, stride = residues, minResidues = 1, ...rest } = options;
  requireBackbones('backboneFragments', backbones);
  requireNoOtherOptions('backboneFragments', rest);
  requirePositiveCount('backboneFragments', { residues, stride, minResidues });
  return backbones.flatMap((backbone) =>
    runsOf(backbone).flatMap(([start, end]) => {
      if (end - start < minResidues) return [];
      const length = Math.min(residues, end - start);
      const spare = end - start - length;
      return Array.from({ length: Math.ceil(spare / stride) + 1 }, (_, k) => {
        const from = start + Math.min(k * stride, spare);
        return {
          ...backbone,
          residues: backbone.residues.slice(from, from + length),
          positions: backbone.positions.subarray(from * STRIDE, (from + length) * STRIDE),
        };
      });
    }),
  );
}
