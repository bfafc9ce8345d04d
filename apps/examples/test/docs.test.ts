import { copyFileSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { formatCsv } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { beforeAll, describe, expect, test } from 'vitest';
import { penguinsPath } from '../src/penguins.js';
import { runCommand } from './support/commands.js';
import { codeBlocks, markdownFiles, thalwegCommands } from './support/markdown.js';
import { run, scratchFolder } from './support/scratch.js';

const root = join(import.meta.dirname, '../../..');
const scratch = scratchFolder();
const penguins = formatCsv(await readTable(penguinsPath));
const files = markdownFiles(root).map((file) => ({ file, blocks: codeBlocks(join(root, file)) }));

/** The files that the docs name, besides the penguins. */
const FIXTURES = ['samples.avro', 'split.npz'];

function folderWithData() {
  const folder = mkdtempSync(join(scratch, 'docs-'));
  writeFileSync(join(folder, 'penguins.csv'), penguins);
  for (const name of FIXTURES) {
    copyFileSync(join(root, 'packages/data/test/fixtures/formats', name), join(folder, name));
  }
  return folder;
}

/** Runs each text as a module of its own, all in one process, and gives each one's error or null. */
async function runModules(texts) {
  const cwd = folderWithData();
  symlinkSync(join(import.meta.dirname, '../node_modules'), join(cwd, 'node_modules'), 'junction');
  const paths = texts.map((_, i) => join(cwd, `block-${i}.mts`));
  for (const [i, path] of paths.entries()) writeFileSync(path, texts[i]);
  const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
  const results = join(cwd, 'results.json');
  const runner = join(import.meta.dirname, 'support/import-each.js');
  await run(process.execPath, ['--import', tsx, runner, results, ...paths], { cwd });
  return JSON.parse(readFileSync(results, 'utf8'));
}

describe('the TypeScript block', () => {
  const modules = files.flatMap(({ file, blocks }) =>
    blocks
      .filter(({ language }) => language === 'ts' || language === 'typescript')
      .map(({ code, line }) => ({ place: `${file}:${line}`, code })),
  );
  let errors: (string | null)[];
  beforeAll(async () => {
    errors = await runModules([
      ...modules.map(({ code }) => code),
      "import { absent } from '@thalweg/core'; absent();",
    ]);
  });

  test.each(modules.map(({ place }, i) => [place, i]))('at %s runs', (_, i) => {
    expect(errors[i]).toBeNull();
  });

  test('that is broken on purpose fails', () => {
    expect(errors.at(-1)).toContain('absent');
  });
});

describe('the thalweg commands', () => {
  const scripts = files
    .map(({ file, blocks }) => [
      file,
      blocks
        .filter(({ language }) => language === 'sh' || language === 'bash')
        .flatMap(({ code }) => thalwegCommands(code)),
    ])
    .filter(([, commands]) => commands.length > 0);

  test.each(scripts)('of %s run in order', async (_, commands) => {
    const cwd = folderWithData();
    for (const command of commands) await runCommand(command, cwd);
  });

  test('are found, and a failure is noticed even in a pipeline', async () => {
    expect(scripts.map(([file]) => file)).toContain(join('docs', 'cli.md'));
    for (const command of ['thalweg absent', 'thalweg absent | cat']) {
      await expect(runCommand(command, scratch)).rejects.toThrow('unknown command');
    }
  });
});
