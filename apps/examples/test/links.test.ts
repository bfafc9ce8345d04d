import { existsSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { anchors, linkTargets, markdownFiles } from './support/markdown.js';
import { scratchFolder } from './support/scratch.js';

const root = join(import.meta.dirname, '../../..');
const scratch = scratchFolder();

function brokenLinks(page) {
  return linkTargets(page).filter((target) => {
    if (/^[a-z]+:/.test(target)) return false;
    const [file, anchor] = decodeURI(target).split('#');
    const path = file ? join(dirname(page), file) : page;
    if (!existsSync(path)) return true;
    return anchor !== undefined && path.endsWith('.md') && !anchors(path).has(anchor);
  });
}

test('every relative link reaches a file, and every anchor a heading', () => {
  const pages = markdownFiles(root);
  expect(pages).toContain('README.md');
  expect(pages.flatMap((page) => brokenLinks(join(root, page)).map((link) => `${page}: ${link}`))).toEqual(
    [],
  );
});

test('links that are broken on purpose are found', () => {
  const page = join(scratch, 'page.md');
  const lines = [
    "# RAPID's `files`",
    "## RAPID's files",
    '```sh\n# comment\n[in a block](absent.md)\n```',
    '[good](#rapids-files) [good](page.md#rapids-files-1) [outside](https://example.com) `a[0](x)`',
    '[`bad`](absent.md) [bad](#rapids-files-2) [bad](page.md#comment) <img src="absent.png">',
  ];
  writeFileSync(page, lines.join('\n'));
  expect(brokenLinks(page)).toEqual(['absent.md', '#rapids-files-2', 'page.md#comment', 'absent.png']);
});
