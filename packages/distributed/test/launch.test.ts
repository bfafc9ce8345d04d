import { expect, test } from 'vitest';
import { joinCluster } from '../src/index.js';
import { detectLaunch } from '../src/launch.js';

const MPIRUN = { OMPI_COMM_WORLD_RANK: '1', OMPI_COMM_WORLD_SIZE: '4' };
const STEP = { SLURM_PROCID: '1', SLURM_NTASKS: '4', SLURM_STEP_NUM_TASKS: '4' };

test.each([
  ['mpirun', MPIRUN],
  ['mpirun in a step of Slurm', { ...MPIRUN, PMIX_RANK: '1', SLURM_STEP_NUM_TASKS: '2' }],
  ['srun with PMIx', { ...STEP, PMIX_RANK: '1' }],
  ['srun with PMI', { ...STEP, PMI_RANK: '1', PMI_SIZE: '4' }],
])('a process of %s knows its place', (_, env) => {
  expect(detectLaunch(env)).toEqual({ rank: 1, size: 4 });
});

test.each([
  ['no launcher', {}],
  ['a batch script', { SLURM_PROCID: '0', SLURM_NTASKS: '4' }],
  ['srun without MPI', STEP],
  ['a job of one', { OMPI_COMM_WORLD_RANK: '0', OMPI_COMM_WORLD_SIZE: '1' }],
  ['a job that opts out', { ...MPIRUN, THALWEG_MPI: 'off' }],
])('a process of %s is alone', (_, env) => {
  expect(detectLaunch(env)).toBeUndefined();
});

test('without a launcher, the cluster has one rank', async () => {
  const cluster = await joinCluster();
  expect(cluster).toMatchObject({ rank: 0, size: 1 });
  expect(cluster.gather({ values: Float64Array.of(1, 2) })).toEqual([{ values: Float64Array.of(1, 2) }]);
  expect(() => cluster.sum([1])).toThrow('expected a Float32Array');
});
