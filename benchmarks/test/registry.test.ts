import { describe, expect, test } from 'vitest';
import { EXEMPTIONS, RULES } from '../src/components/exemptions.js';
import { loadRegistry } from '../src/components/registry.js';
import { parseOptions } from '../src/suite/options.js';
import { workloadNames } from '../src/workload.js';
import { realExports } from './exports.js';

const [registry, all] = await Promise.all([loadRegistry(), realExports()]);

describe('the registry and the exports', () => {
  const exempt = Object.values(EXEMPTIONS).flatMap((packages) =>
    Object.entries(packages).flatMap(([folder, names]) => names.map((name) => `${folder}.${name}`)),
  );
  const hasRule = ({ name, value }) => Object.values(RULES).some((rule) => rule(name, value));
  const covered = new Set(registry.flatMap((one) => one.covers.map((name) => `${one.package}.${name}`)));
  const needing = all
    .filter((one) => one.isPublic && !hasRule(one) && !covered.has(one.id))
    .map(({ id }) => id);

  test('every export has a workload in src/components/families, or a reason in exemptions.ts', () => {
    expect(needing.filter((id) => !exempt.includes(id))).toEqual([]);
  });

  test('no reason is stale or given twice', () => {
    expect(exempt.filter((id, at) => !needing.includes(id) || exempt.indexOf(id) < at)).toEqual([]);
    expect(
      Object.keys(RULES).filter((reason) => !all.some(({ name, value }) => RULES[reason](name, value))),
    ).toEqual([]);
  });

  test('at most one export in ten is excused by name', () => {
    expect(exempt.length).toBeLessThanOrEqual(all.filter(({ isPublic }) => isPublic).length / 10);
  });

  test('every workload is named for an export, and no two alike', () => {
    expect([...covered].filter((id) => !all.some((one) => one.id === id))).toEqual([]);
    expect(new Set(registry.map(({ name }) => name)).size).toBe(registry.length);
  });
});

describe('filters', () => {
  const parse = (line) => parseOptions(line.split(' ').filter(Boolean), registry);
  const jobs = (line) =>
    parse(line).jobs.map(({ component, scale, mode }) => `${component.name} ${scale} ${mode}`);

  test('the default set has every headline workload, some components and both checks', () => {
    expect(jobs('')).toEqual(expect.arrayContaining(workloadNames().map((name) => `${name} null compiled`)));
    expect(jobs('')).toContain('samplers.langevin medium compiled');
    expect(jobs('').length).toBeLessThan(45);
    expect(parse('').checks).toEqual(['memory', 'startup']);
  });

  test.each([
    ['-- gemm', ['gemm null compiled']],
    ['memory', []],
    ['hmc', ['hmc null compiled']],
    [
      'samplers.hmc --scale small,large --mode eager',
      ['samplers.hmc small eager', 'samplers.hmc large eager'],
    ],
    ['FIT.ebm', ['estimators.fit.ebm medium compiled']],
    ['*nAdam --package train', ['train.nAdam medium compiled']],
  ])('%s', (line, expected) => {
    expect(jobs(line)).toEqual(expected);
  });

  test('a contender stands for its backend', () => {
    expect(parse('gemm thalweg-wasm').backends).toEqual(['wasm']);
  });

  test.each([
    ['langevn', /got "langevn". Did you mean .*langevin/],
    ['jax', /bench:peers/],
    ['--scale huge', /--scale takes small, medium, large, got "huge"/],
    ['--package sampler', /--package takes .*samplers/],
    ['gemm --mode eager', /no workload fits/],
    ['--threads many', /--threads.*many/],
    ['--save ../up', /--save takes a name/],
    ['--tolerance 5', /needs --baseline/],
    ['--scaling --save a', /drop --save/],
    ['--all gemm', /drop it or gemm/],
    ['--fast', /Unknown option '--fast'/],
  ])('%s is refused', (line, message) => {
    expect(() => parse(line)).toThrow(message);
  });
});
