// The addons that a release of the engine holds, and what each may ask of the system that loads it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const ELF = '7f454c46';
const MACH_O = 'cffaedfe';

/** By the name that the engine looks for: how the file begins, and the field that names its processor. */
export const ADDONS = {
  'linux-x64.node': { magic: ELF, offset: 18, processor: 62 },
  'linux-arm64.node': { magic: ELF, offset: 18, processor: 183 },
  'darwin-x64.node': { magic: MACH_O, offset: 4, processor: 7 },
  'darwin-arm64.node': { magic: MACH_O, offset: 4, processor: 12 },
} as const;

/** What Node 20's own Linux builds need. An addon that asks for no more loads wherever they run. */
const NEWEST_LIBRARIES: Readonly<Record<string, string>> = {
  GLIBC: '2.28',
  GLIBCXX: '3.4.25',
  CXXABI: '1.3.11',
};

function tooNew(file: Buffer): string[] {
  return [...file.toString('latin1').matchAll(/\0(GLIBC|GLIBCXX|CXXABI)_([\d.]+)(?=\0)/g)]
    .filter(([, name, version]) => version.localeCompare(NEWEST_LIBRARIES[name], 'en', { numeric: true }) > 0)
    .map(([, name, version]) => `${name}_${version}, where ${NEWEST_LIBRARIES[name]} is the limit`);
}

/** A line for each reason why the addons in `folder` must not be released. */
export function addonFaults(folder: string): string[] {
  return Object.entries(ADDONS).flatMap(([name, { magic, offset, processor }]) => {
    if (!existsSync(join(folder, name))) return `${name} is missing`;
    const file = readFileSync(join(folder, name));
    if (file.length < 64 || file.toString('hex', 0, 4) !== magic || file.readUInt16LE(offset) !== processor) {
      return `${name} was not built for that system and processor`;
    }
    return tooNew(file).map((need) => `${name} needs ${need}`);
  });
}
