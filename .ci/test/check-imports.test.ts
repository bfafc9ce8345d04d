import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { findViolations } from '../imports/violations.js';

/** A workspace with one package, which has one file. */
function workspace(file: string, text: string, runtime: string[] = [], development: string[] = []): string {
  const root = mkdtempSync(join(tmpdir(), 'thalweg-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const versions = (names: string[]) => Object.fromEntries(names.map((name) => [name, '*']));
  const [name] = file.split('/');
  const files = {
    'package.json': JSON.stringify({ devDependencies: versions(['vitest']) }),
    [`packages/${name}/package.json`]: JSON.stringify({
      name: `@thalweg/${name}`,
      dependencies: versions(runtime),
      devDependencies: versions(development),
    }),
    [`packages/${file}`]: text,
  };
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), contents);
  }
  return root;
}

const TFJS = '@tensorflow/tfjs-core';
const [CORE, ENERGY, SAMPLERS] = ['core', 'energy', 'samplers'].map((name) => `@thalweg/${name}`);

it.each<Parameters<typeof workspace>>([
  ['energy/src/a.ts', `import '${CORE}';`, [CORE]],
  ['energy/test/a.ts', `import '${SAMPLERS}'; import 'vitest'; import 'node:fs';`, [], [SAMPLERS]],
  ['data/src/a.ts', `import type { Tensor } from '${TFJS}';`, [], [TFJS]],
  ['schedulers/test/a.ts', "import '@thalweg/contracts';", [], ['@thalweg/contracts']],
  ['data/src/node/a.ts', "import 'node:fs';"],
  ['engine/src/machine/node.ts', "import 'node:fs';"],
  ['engine/src/node/a.ts', "createRequire(peer).resolve('@tensorflow/tfjs');", ['@tensorflow/tfjs-node-gpu']],
  ['distributed/src/a.ts', "import 'node:net';"],
  ['core/src/a.ts', `// import 'node:fs';\nexport const text = "import '${ENERGY}'";`],
])('allows %s to hold %s', (...parts) => {
  expect(findViolations(workspace(...parts))).toEqual([]);
});

it.each<[string, ...Parameters<typeof workspace>]>([
  ['a.ts:1: @thalweg/energy is not in an earlier row', 'core/src/a.ts', `import '${ENERGY}';`, [ENERGY]],
  ['a.ts:1: @thalweg/samplers is not in an earlier row', 'energy/src/a.ts', `export * from '${SAMPLERS}';`],
  ['a.ts:1: @thalweg/energy is not in an earlier row', 'samplers/src/a.ts', `await import('${ENERGY}');`],
  ['a.ts:1: @thalweg/energy is not in an earlier row', 'core/src/a.ts', `type A = import('${ENERGY}').A;`],
  ['package.json: @thalweg/samplers is not in an earlier row', 'energy/src/a.ts', '', [SAMPLERS]],
  ['package.json: @thalweg/energy is not in an earlier row', 'core/src/a.ts', '', [], [ENERGY]],
  ['for tests only', 'energy/src/a.ts', "import '@thalweg/contracts';", ['@thalweg/contracts']],
  ['in a later row', 'core/test/a.ts', "import '../../energy/src/a.js';"],
  ['leaves the package', 'energy/src/a.ts', "import '../../core/src/a.js';"],
  ['must not load tfjs', 'plot/src/a.ts', `import { type Tensor } from '${TFJS}';`, [TFJS]],
  ['yaml is not among the dependencies', 'config/src/a.ts', "import 'yaml/util';", [], ['yaml']],
  ['yaml is not among the dependencies', 'config/test/a.ts', "createRequire(url).resolve('yaml');"],
  ['vitest is not among the dependencies', 'config/src/a.ts', "import 'vitest';"],
  ['yaml is a dependency that nothing imports', 'config/test/a.ts', "import 'yaml';", ['yaml']],
  ['runs only in Node', 'data/src/a.ts', "import 'node:fs';"],
  ['runs only in Node', 'data/src/a.ts', "import 'fs';"],
  ['runs only in Node', 'data/src/a.ts', "export * from './node/files.js';"],
  ['runs only in Node', 'estimators/src/a.ts', "import '@thalweg/data/node';", ['@thalweg/data']],
  ['add this package to the table', 'novelty/src/a.ts', ''],
  ['@thalweg/novelty is not in the table', 'energy/src/a.ts', "import '@thalweg/novelty';"],
])('says "%s" of %s holding %s', (complaint, ...parts) => {
  expect(findViolations(workspace(...parts))).toContainEqual(expect.stringContaining(complaint));
});

it('exits with 1 and names the line of a violation, and with 0 when there is none', () => {
  const script = fileURLToPath(new URL('../check-imports.ts', import.meta.url));
  const check = (text: string) =>
    spawnSync(process.execPath, ['--import=tsx', script, workspace('core/src/a.ts', text)], {
      encoding: 'utf8',
    });
  expect(check('')).toMatchObject({ status: 0 });
  expect(check("\nimport 'node:fs';")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('packages/core/src/a.ts:2'),
  });
});
