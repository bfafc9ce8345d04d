import * as tf from '@tensorflow/tfjs-core';
import { mean, sum } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { type Backbone, backboneBatch, ramachandranAngles, violationRates } from '@thalweg/geometry/proteins';
import { key, split } from '@thalweg/tensor';
import type { Metrics, ScoreOptions } from '../model.js';
import { range } from '../numeric/rows.js';
import type { Designer } from './designer.js';
import { fragmentSource, proteinsOf } from './examples.js';

/** Chains are compared on about this many residues of each source. */
const COMPARED_RESIDUES = 2048;
/** Of φ and of ψ, so each spans 30°. */
const BINS = 12;

export const comparedCount = (residues: number): number => Math.ceil(COMPARED_RESIDUES / residues);

/** The root mean square distance of the atoms from their centre. */
function radiusOf({ positions }: Backbone): number {
  const variances = range(3).map((axis) => {
    const values = positions.filter((_, at) => at % 3 === axis);
    const centre = mean(values);
    return mean(values.map((value) => (value - centre) ** 2));
  });
  return Math.sqrt(sum(variances));
}

/** What can be said of unbroken chains without any to compare them with. */
export function qualityOf(chains: readonly Backbone[]) {
  const { bonds, angles, clashes } = tf.tidy(() => {
    const { positions, mask } = backboneBatch(chains);
    return { ...violationRates(positions, mask) };
  });
  return {
    bondViolations: bonds,
    angleViolations: angles,
    clashes,
    negativePhi: mean(ramachandranAngles(chains).phi.map((phi) => Number(phi < 0))),
    radiusOfGyration: mean(chains.map(radiusOf)),
  };
}

/** The share of the two Ramachandran histograms that they have in common. */
function ramachandranOverlap(first: readonly Backbone[], second: readonly Backbone[]): number {
  const binOf = (degrees: number): number => Math.floor((degrees / 360 + 1.5) * BINS) % BINS;
  const [p, q] = [first, second].map((chains) => {
    const { phi, psi } = ramachandranAngles(chains);
    const shares = new Float64Array(BINS * BINS);
    for (const i of phi.keys()) shares[binOf(phi[i]) * BINS + binOf(psi[i])] += 1 / phi.length;
    return shares;
  });
  return sum(p.map((share, bin) => Math.min(share, q[bin])));
}

export async function evaluate(designer: Designer, table: Table, options: ScoreOptions): Promise<Metrics> {
  const proteins = proteinsOf('evaluate', table, options.onNotice);
  const fragments = fragmentSource(proteins, designer.residues);
  const [lossKey, realKey, drawKey] = split(key(0), 3);
  const count = comparedCount(fragments.residues);
  const real = fragments.draw(realKey, count);
  const drawn = await designer.draw(drawKey, count, { ...options, residues: fragments.residues });
  const ofReal = Object.entries(qualityOf(real)).map(([name, value]) => [
    `real${name[0].toUpperCase()}${name.slice(1)}`,
    value,
  ]);
  return {
    rows: sum(proteins.map(({ chains }) => chains)),
    loss: designer.lossOn(lossKey, fragments),
    ramachandranOverlap: ramachandranOverlap(drawn, real),
    ...qualityOf(drawn),
    ...Object.fromEntries(ofReal),
  };
}
