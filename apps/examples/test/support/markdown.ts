import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** An `api` folder holds generated signatures, which are not programs. */
const PASSED_OVER = new Set(['node_modules', '.changeset', '.git', '.venv', '.turbo', 'dist', 'api']);

const FENCED = /^ *(`{3,})(\w*).*\n([\s\S]*?)^ *\1 *$/gm;

const read = (path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');

/** Paths from `root`. */
export function markdownFiles(root, folder = '') {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return PASSED_OVER.has(entry.name) ? [] : markdownFiles(root, path);
    return entry.name.endsWith('.md') ? [path] : [];
  });
}

/** The fenced blocks of a file, each with the line of its opening fence. */
export function codeBlocks(path) {
  const text = read(path);
  return [...text.matchAll(FENCED)].map((match) => ({
    language: match[2],
    code: match[3],
    line: text.slice(0, match.index).split('\n').length,
  }));
}

/** Where a file's links and images point, outside its code. */
export function linkTargets(path) {
  const prose = read(path)
    .replace(FENCED, '')
    .replace(/(`+).*?\1/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)\)|\b(?:src|href)="([^"]+)"/g)].map(([, link, tag]) => link ?? tag);
}

/** The anchors that GitHub gives a file's headings. A repeated one is numbered from 1. */
export function anchors(path) {
  const found = new Set();
  for (const [, heading] of read(path)
    .replace(FENCED, '')
    .matchAll(/^#+ (.+)$/gm)) {
    const slug = heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let repeat = 1; found.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    found.add(anchor);
  }
  return found;
}

/** The lines of a shell block that run `thalweg`, without the package manager in front. */
export function thalwegCommands(code) {
  const lines = code.replaceAll('\\\n', '').split('\n');
  return lines
    .map((line) => line.trim().replace(/^(pnpm|npx -y pnpm@\d+) (-s )?/, ''))
    .filter((line) => line.startsWith('thalweg '));
}
