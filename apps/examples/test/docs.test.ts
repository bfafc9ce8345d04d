import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { runCommand } from './support/commands.js';
import { folderWithData, pages } from './support/docs.js';
import { run, scratchFolder } from './support/scratch.js';

const scratch = scratchFolder();

/** Runs each text as a module of its own, all in one process, and gives each one's error or null. */
async function runModules(texts) {
  const cwd = folderWithData(scratch);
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
  const modules = pages.flatMap(({ file, blocks }) =>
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

test('a command that fails is noticed, even in a pipeline', async () => {
  for (const command of ['thalweg absent', 'thalweg absent | cat']) {
    await expect(runCommand(command, scratch)).rejects.toThrow('unknown command');
  }
});
