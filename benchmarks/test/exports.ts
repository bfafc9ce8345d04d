import { readdirSync, readFileSync } from 'node:fs';

const PACKAGES = new URL('../../packages/', import.meta.url);

/** The values that each entry point of each published package exports. */
export async function realExports() {
  const found = [];
  for (const folder of readdirSync(PACKAGES)) {
    const manifest = JSON.parse(readFileSync(new URL(`${folder}/package.json`, PACKAGES), 'utf8'));
    for (const [entry, target] of Object.entries(manifest.private ? {} : manifest.exports)) {
      const module = await import(new URL(`${folder}/${target.node ?? target.default}`, PACKAGES).href);
      const isPublic = !entry.includes('/internal');
      found.push(
        ...Object.entries(module).map(([name, value]) => ({
          id: `${folder}.${name}`,
          name,
          value,
          isPublic,
        })),
      );
    }
  }
  return found;
}
