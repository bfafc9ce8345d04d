import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

function inspectPiped(name, ...flags) {
  const input = gzipSync(readFileSync(pathOf(`../../../packages/data/test/fixtures/formats/${name}`)));
  const command = [pathOf('../bin/thalweg.js'), 'inspect', '-', '--json', ...flags];
  return spawnSync(process.execPath, command, { input, encoding: 'utf8' });
}

test.each([
  ['birds.xlsx', '--sheet=Bare', ['c1', 'c2', 'c3', 'c4']],
  ['split.npz', '--arrays=y,x', ['y', 'x_1', 'x_2']],
  ['birds.csv', '--format=lines', ['text']],
])('reads %s, gzipped and piped, with %s', (name, flag, names) => {
  expect(JSON.parse(inspectPiped(name, flag).stdout).columns.map((column) => column.name)).toEqual(names);
});

test('names the flag that chooses among arrays', () => {
  expect(inspectPiped('split.npz')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Set --arrays'),
  });
});
