import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Written by fixtures/make_formats.py. */
export const fixtureFolder = fileURLToPath(new URL('fixtures/formats/', import.meta.url));

export const fixture = (name) => readFileSync(fixtureFolder + name);

export const fixturesLike = (pattern) => readdirSync(fixtureFolder).filter((name) => pattern.test(name));
