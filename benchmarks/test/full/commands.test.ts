import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { written } from '../../src/components/inputs.js';
import { withFolder } from '../../src/components/run.js';
import { packagePath } from '../../src/driver.js';

function run(program, folder, line) {
  const env = { ...process.env, THALWEG_BENCH_DIR: folder };
  return spawnSync(process.execPath, [packagePath(`dist/${program}/main.js`), ...line.split(' ')], {
    env,
    encoding: 'utf8',
  });
}

test('bench writes its results and dashboard, and --strict fails against a faster baseline', () =>
  withFolder(async (folder) => {
    const line = 'tensor.normal --scale small --backend wasm --threads 1 --rounds 1';
    const read = (name) => readFileSync(join(folder, name), 'utf8');
    expect(run('suite', folder, `${line} --save first`)).toMatchObject({ status: 0, stderr: '' });
    const first = JSON.parse(read('latest.json'));
    expect(first).toMatchObject({
      format: 1,
      machine: {},
      rows: [{ workload: 'tensor.normal', contender: 'thalweg-wasm' }],
    });
    expect(
      Math.min(...['medianMs', 'firstCallMs', 'peakMb'].map((name) => first.rows[0][name])),
    ).toBeGreaterThan(0);
    expect(read('baselines/first.json')).toBe(read('latest.json'));

    Object.assign(first.rows[0], { medianMs: 1e-9, quartilesMs: [1e-9, 1e-9] });
    const path = written(folder, 'instant.json', JSON.stringify(first));
    const { status, stdout } = run('suite', folder, `${line} --strict --baseline ${path}`);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/1 slower/)]);
    expect(read('dashboard.html')).toMatch(/class="slower".*<polyline/);
  }));

test('the profiler runs a workload in both modes, and compares them', () =>
  withFolder(async (folder) => {
    for (const mode of ['eager', 'compiled']) {
      const line = `run energy.doubleWell --scale small --threads 1 --calls 2 --mode ${mode} --label ${mode}`;
      expect(run('profiler', folder, line).stdout).toMatch(/inherited code: none/);
    }
    const { traceEvents } = JSON.parse(readFileSync(join(folder, 'profiles/compiled/trace.json'), 'utf8'));
    expect(traceEvents.map(({ cat }) => cat)).toEqual(
      expect.arrayContaining(['call', 'plan', 'instruction']),
    );
    expect(run('profiler', folder, 'diff eager compiled --top 99').stdout).toMatch(/dropped.* Multiply/);
    expect(run('profiler', folder, 'diff eager other')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/not a profile/),
    });
  }));
