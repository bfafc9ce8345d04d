import { symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { codeBlocks, markdownFiles } from './support/markdown.js';
import { run, scratchFolder } from './support/scratch.js';

const root = join(import.meta.dirname, '../../..');
const cwd = scratchFolder();

test('the TypeScript blocks pass the strict type checker, and one that is wrong on purpose does not', async () => {
  symlinkSync(join(import.meta.dirname, '../node_modules'), join(cwd, 'node_modules'), 'junction');
  for (const file of markdownFiles(root)) {
    for (const { language, code, line } of codeBlocks(join(root, file))) {
      // With the blank lines, an error has the line that it has in the page.
      const name = `${file.replace(/[\\/]/g, '_')}-${line}.mts`;
      if (language === 'ts') writeFileSync(join(cwd, name), '\n'.repeat(line) + code);
    }
  }
  writeFileSync(join(cwd, 'wrong.mts'), "import { key } from '@thalweg/tensor';\nkey('0');\n");
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'es2022',
    module: 'nodenext',
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
  };
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.mts'] }));

  const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  const { stdout } = await run(process.execPath, [tsc, '--pretty', 'false'], { cwd }).catch((error) => error);
  expect(stdout.trim().split('\n')).toEqual([expect.stringMatching(/^wrong\.mts\(2,5\): error TS2345/)]);
});
