import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** An `api` folder holds generated signatures, which are not programs. */
const PASSED_OVER = new Set(['node_modules', '.changeset', '.git', '.venv', '.turbo', 'dist', 'api']);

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
  const text = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(/^ *(`{3,})(\w*).*\n([\s\S]*?)^ *\1 *$/gm)].map((match) => ({
    language: match[2],
    code: match[3],
    line: text.slice(0, match.index).split('\n').length,
  }));
}

/** The lines of a shell block that run `thalweg`, without the package manager in front. */
export function thalwegCommands(code) {
  const lines = code.replaceAll('\\\n', '').split('\n');
  return lines
    .map((line) => line.trim().replace(/^(pnpm|npx -y pnpm@\d+) (-s )?/, ''))
    .filter((line) => line.startsWith('thalweg '));
}
