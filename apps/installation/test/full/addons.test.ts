import { copyFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ADDONS, addonFaults } from '../../scripts/addons.js';
import { root } from '../../scripts/workspace.js';
import { scratchFolder } from '../support/outside.js';
import { standInAddon } from '../support/stand-ins.js';

const scratch = scratchFolder();

function faultsOf(files) {
  const folder = mkdtempSync(join(scratch, 'build-'));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return addonFaults(folder);
}

test('a release needs each addon under its own name, with no library newer than Node needs', () => {
  const all = Object.fromEntries(Object.keys(ADDONS).map((name) => [name, standInAddon(name)]));
  expect(faultsOf(all)).toEqual([]);
  expect(
    faultsOf({
      'linux-x64.node': standInAddon('linux-x64.node', [
        'GLIBC_2.3',
        'GLIBC_2.28',
        'GLIBC_2.34',
        'GLIBCXX_3.4',
      ]),
      'linux-arm64.node': all['linux-x64.node'],
      'darwin-x64.node': '',
    }),
  ).toEqual([
    'linux-x64.node needs GLIBC_2.34, where 2.28 is the limit',
    'linux-arm64.node was not built for that system and processor',
    'darwin-x64.node was not built for that system and processor',
    'darwin-arm64.node is missing',
  ]);
});

test("this machine's addon is known by its header, under its own name alone", () => {
  const own = `${process.platform}-${process.arch}.node`;
  const folder = mkdtempSync(join(scratch, 'build-'));
  const names = Object.keys(ADDONS);
  for (const name of names) copyFileSync(join(root, 'packages/engine/build', own), join(folder, name));
  const refused = addonFaults(folder).filter((fault) => fault.includes('not built'));
  expect(refused.map((fault) => fault.split(' ')[0])).toEqual(names.filter((name) => name !== own));
});
