import * as tf from '@tensorflow/tfjs-core';
import * as files from '@thalweg/geometry/node';
import * as clouds from '@thalweg/geometry/point-clouds';
import * as proteins from '@thalweg/geometry/proteins';
import { key } from '@thalweg/tensor';
import { type Scale, variants } from '../component.js';
import { coils, draws, numbers, times, written } from '../inputs.js';
import { type Applied, bound, directFamily, modelStep, tensorFamily, withGradient } from '../mechanisms.js';
import { passes } from '../modules.js';

const CLOUDS = '`batch`/8 clouds of 4 × `dim` points';
const CHAINS = '`batch`/8 chains of `dim` residues';

const points = ({ batch, dim }: Scale, seed = 1): tf.Tensor => draws([batch / 8, 4 * dim, 3], seed);
const lists = ({ batch, dim }: Scale): Float32Array[] => times(batch / 8, (seed) => numbers(12 * dim, seed));

/** A strip of triangles through as many vertices as the clouds have points. */
function strip({ batch, dim }: Scale): clouds.Mesh {
  const count = (batch * dim) / 2;
  const triangles = Uint32Array.from(times(count - 2, (at) => [at, at + 1, at + 2]).flat());
  return { vertices: Float64Array.from(numbers(3 * count)), triangles };
}

const chains = ({ batch, dim }: Scale): tf.Tensor =>
  tf.tensor(coils(batch / 8, dim).flat(), [batch / 8, dim, 4, 3]);
const backbones = (scale: Scale): proteins.Backbone[] => proteins.backbonesFromPositions(chains(scale));
const structure = (scale: Scale): proteins.Structure => proteins.structureFromBackbones(backbones(scale));
const pdb = (scale: Scale): Uint8Array => proteins.encodePdb(structure(scale));

const measured =
  (measure: typeof proteins.bondLengths) =>
  (scale: Scale): Applied =>
    withGradient((positions: tf.Tensor) => measure(positions).values, chains(scale));

const compared =
  (measure: (positions: tf.Tensor, target: tf.Tensor) => tf.Tensor) =>
  (scale: Scale): Applied =>
    withGradient(measure, tf.add(chains(scale), draws(chains(scale).shape, 1, 0.3)), chains(scale));

export default [
  ...tensorFamily(
    { package: 'geometry', family: 'point clouds', work: `${CLOUDS}, with the gradient` },
    {
      chamferDistance: (scale) => withGradient(clouds.chamferDistance, points(scale), points(scale, 2)),
      earthMoversDistance: (scale) =>
        withGradient(clouds.earthMoversDistance, points(scale), points(scale, 2)),
      pointTransformer: passes(
        () => clouds.pointTransformer({ key: key(0), features: 32, blocks: 1 }),
        points,
      ),
      pointAutoencoder: (scale) =>
        modelStep(
          clouds.pointAutoencoder({ key: key(0), points: 4 * scale.dim, features: 32, blocks: 1 }),
          points(scale),
        ),
    },
  ),
  ...tensorFamily(
    { package: 'geometry', family: 'proteins', work: `${CHAINS}, with the gradient` },
    {
      bondLengths: measured(proteins.bondLengths),
      bondAngles: measured(proteins.bondAngles),
      dihedrals: measured(proteins.dihedrals),
      superpose: compared(proteins.superpose),
      rmsd: compared(proteins.rmsd),
      backboneLoss: compared(
        (positions, target) => proteins.backboneLoss({ rmsd: 1, bond: 1 })(positions, { target }).total,
      ),
      ...variants(
        'backboneDiffusion',
        proteins.backboneArchitectures,
        (architecture) => (scale: Scale) =>
          modelStep(
            proteins.backboneDiffusion({
              key: key(0),
              residues: scale.dim,
              architecture,
              features: 32,
              blocks: 1,
            }),
            chains(scale),
          ),
      ),
    },
  ),
  ...directFamily(
    { package: 'geometry', family: 'measures of shapes', work: `${CLOUDS}, or ${CHAINS}`, linearIn: [] },
    'eager',
    {
      compareClouds: (scale) => bound(clouds.compareClouds, points(scale), points(scale, 2)),
      violationRates: (scale) => bound(proteins.violationRates, chains(scale)),
      backboneBatch: (scale) => bound(proteins.backboneBatch, backbones(scale)),
      backbonesFromPositions: (scale) => bound(proteins.backbonesFromPositions, chains(scale)),
      ramachandranAngles: (scale) => bound(proteins.ramachandranAngles, backbones(scale)),
      ramachandranPlot: (scale) =>
        bound(proteins.ramachandranPlot, {
          title: 'Angles',
          series: [{ label: 'coils', backbones: backbones(scale) }],
        }),
    },
  ),
  ...directFamily(
    { package: 'geometry', family: 'meshes', work: `${CLOUDS}, or a mesh of as many vertices` },
    'plain',
    {
      encodePly: (scale) => bound(clouds.encodePly, strip(scale)),
      decodeMesh: (scale) => bound(clouds.decodeMesh, clouds.encodePly(strip(scale))),
      readMesh: (scale, folder) =>
        bound(files.readMesh, written(folder, 'strip.ply', clouds.encodePly(strip(scale)))),
      readShapes({ batch, dim }, folder) {
        times(batch / 8, (seed) =>
          written(folder, `${seed}.ply`, clouds.encodePly(clouds.syntheticShape('chair', { seed }))),
        );
        return bound(files.readShapes, folder, { points: 4 * dim });
      },
      syntheticShape:
        ({ batch }) =>
        () =>
          times(batch / 8, (seed) => clouds.syntheticShape('chair', { seed })),
      samplePoints: (scale) => bound(clouds.samplePoints, strip(scale), scale.batch * scale.dim),
      normalizePoints: (scale) => bound(clouds.normalizePoints, strip(scale).vertices),
      tableFromClouds: (scale) => bound(clouds.tableFromClouds, lists(scale)),
      cloudsFromTable: (scale) => bound(clouds.cloudsFromTable, clouds.tableFromClouds(lists(scale))),
    },
  ),
  ...directFamily({ package: 'geometry', family: 'protein files', work: CHAINS }, 'plain', {
    encodePdb: (scale) => bound(proteins.encodePdb, structure(scale)),
    decodeStructure: (scale) => bound(proteins.decodeStructure, pdb(scale)),
    readStructure: (scale, folder) => bound(files.readStructure, written(folder, 'coils.pdb', pdb(scale))),
    readBackbones: (scale, folder) => bound(files.readBackbones, written(folder, 'coils.pdb', pdb(scale))),
    structureFromBackbones: (scale) => bound(proteins.structureFromBackbones, backbones(scale)),
    backbonesFromStructure: (scale) => bound(proteins.backbonesFromStructure, structure(scale)),
    backboneFragments: (scale) => bound(proteins.backboneFragments, backbones(scale), { residues: 8 }),
    tableFromBackbones: (scale) => bound(proteins.tableFromBackbones, backbones(scale)),
    backbonesFromTable: (scale) =>
      bound(proteins.backbonesFromTable, proteins.tableFromBackbones(backbones(scale))),
    backbonePlot: (scale) =>
      bound(proteins.backbonePlot, {
        title: 'Chains',
        scenes: [{ label: 'coils', backbones: backbones(scale) }],
      }),
  }),
];
