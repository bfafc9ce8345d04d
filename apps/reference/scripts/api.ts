// api [--check]: writes the API reports and the API reference from the built declarations, or checks them.
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { publicPackages, root } from '../../installation/scripts/workspace.js';
import { writeReference } from './reference.js';
import { writeReports } from './reports.js';

/** The text of each file below `folder`, by its path from there. */
function readFolder(folder: string): Map<string, string> {
  const paths = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  return new Map(
    paths
      .filter((path) => path.endsWith('.md'))
      .map((path) => [path, readFileSync(join(folder, path), 'utf8')]),
  );
}

/** The files that differ between two folders, or that only one of them has. */
function differences(first: string, second: string): string[] {
  const [a, b] = [readFolder(first), readFolder(second)];
  return [...new Set([...a.keys(), ...b.keys()])].filter((path) => a.get(path) !== b.get(path));
}

const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;
const packages = publicPackages().map(({ entryPoints, ...rest }) => ({
  ...rest,
  entryPoints: entryPoints.filter(({ specifier }) => !specifier.split('/').includes('internal')),
}));

const scratch = mkdtempSync(join(tmpdir(), 'thalweg-api-'));
try {
  const reportsOf = (folder: string): string => join(relative(root, folder), 'api');
  writeReports(packages, (folder) => join(scratch, reportsOf(folder)));
  await writeReference(packages, join(scratch, 'docs/api'));

  for (const folder of [...packages.map(({ folder }) => reportsOf(folder)), 'docs/api']) {
    const changed = differences(join(scratch, folder), join(root, folder));
    for (const path of changed) console.log(`${check ? 'Out of date:' : 'Updated'} ${join(folder, path)}`);
    if (changed.length === 0) continue;
    if (check) {
      process.exitCode = 1;
    } else {
      rmSync(join(root, folder), { recursive: true, force: true });
      cpSync(join(scratch, folder), join(root, folder), { recursive: true });
    }
  }
  if (process.exitCode) console.error('Run pnpm api, and commit what it writes if you meant the change.');
  else console.log(`The API reports and reference of ${packages.length} packages are current.`);
} finally {
  rmSync(scratch, { recursive: true });
}
