import { field } from '@thalweg/config';
import { backboneArchitectures } from '@thalweg/geometry/proteins';
import { kindSchema, type SettingsOf } from '../settings.js';

/** A fragment needs this many residues to have a φ and a ψ that follow from its neighbours. */
export const FEWEST_RESIDUES = 4;
export const MOST_RESIDUES = 1024;

const weight = (initial: number, of: string) =>
  field.nonNegative.default(initial).describe(`The weight of ${of}.`);

export const schema = kindSchema({
  model: {
    architecture: field
      .choice(backboneArchitectures)
      .default('graph')
      .describe('In a graph, residues hear from those near them. In a point cloud, each attends to all.'),
    residues: field
      .whole(FEWEST_RESIDUES, MOST_RESIDUES)
      .default(32)
      .describe('The length of the fragments that it learns from, and of its samples.'),
    features: field
      .must('a multiple of 4 from 4 to 512', field.whole(4, 512).multipleOf(4))
      .default(64)
      .describe('The width of the network.'),
    blocks: field.whole(1, 32).default(3),
    samplingSteps: field.whole(1, 10_000).default(100),
    repulsion: field.nonNegative
      .default(1)
      .describe('How hard sampling pushes apart residues that come too close.'),
  },
  training: {
    bondWeight: weight(1, 'errors in bond lengths'),
    angleWeight: weight(0.5, 'errors in bond angles'),
    clashWeight: weight(0, 'overlaps between residues'),
    planarityWeight: weight(0, 'twists in peptide bonds'),
    dihedralWeight: weight(0, 'errors in φ, ψ and ω'),
    rmsdWeight: weight(0, 'the RMSD from the real fragment'),
  },
  defaults: {
    training: { steps: 3000, batchSize: 16, gradientClipNorm: 1, optimizer: { learningRate: 0.003 } },
  },
});

export type ProteinSettings = SettingsOf<typeof schema>;
