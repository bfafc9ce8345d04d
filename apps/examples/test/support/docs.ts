// The code blocks of every page, and a folder with the files that they name.
import { copyFileSync, cpSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatCsv } from '@thalweg/data';
import { encodePng } from '@thalweg/data/images';
import { readTable } from '@thalweg/data/node';
import { encodePly, syntheticShape } from '@thalweg/geometry/point-clouds';
import { backbonesFromTable, encodePdb, structureFromBackbones } from '@thalweg/geometry/proteins';
import { penguinsPath } from '../../src/penguins.js';
import { codeBlocks, markdownFiles, thalwegCommands } from './markdown.js';

const root = join(import.meta.dirname, '../../../..');
const penguins = formatCsv(await readTable(penguinsPath));
const coils = await readTable(join(root, 'apps/cli/test/fixtures/format-1/protein/data.csv'));

export const pages = markdownFiles(root).map((file) => ({ file, blocks: codeBlocks(join(root, file)) }));

/** Each page that has commands, with them. */
export const scripts = pages
  .map(({ file, blocks }) => [
    file,
    blocks
      .filter(({ language }) => language === 'sh' || language === 'bash')
      .flatMap(({ code }) => thalwegCommands(code)),
  ])
  .filter(([, commands]) => commands.length > 0);

const stripes = (i, count) =>
  Uint8Array.from({ length: count }, (_, at) => (at * (3 + (i % 2) * 40) + i) % 256);

export function folderWithData(parent) {
  const folder = mkdtempSync(join(parent, 'docs-'));
  const put = (name, contents) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  };
  put('penguins.csv', penguins);
  for (const name of ['samples.avro', 'split.npz'])
    copyFileSync(join(root, 'packages/data/test/fixtures/formats', name), join(folder, name));
  cpSync(join(root, 'apps/examples/river'), folder, { recursive: true });

  const rows = [];
  for (let i = 0; i < 40; i++) {
    const name = `photos/${i % 2 ? 'cat' : 'dog'}/${i}`;
    put(`${name}.png`, encodePng({ height: 16, width: 16, channels: 3, values: stripes(i, 768) }));
    put(`${name}.txt`, i % 2 ? 'a red dress' : 'a blue coat');
    rows.push([...stripes(i, 64), i % 2]);
  }
  for (let seed = 0; seed < 12; seed++) {
    const family = seed % 2 ? 'chair' : 'table';
    put(
      `shapes/${family}/${seed < 8 ? 'train' : 'test'}/${seed}.ply`,
      encodePly(syntheticShape(family, { seed })),
    );
  }
  put('structures/ensemble.pdb', encodePdb(structureFromBackbones(backbonesFromTable(coils).slice(0, 2))));
  put('digits.csv', `${rows.join('\n')}\n`);
  return folder;
}
