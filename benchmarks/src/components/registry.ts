import { readdirSync } from 'node:fs';
import { workloadNames } from '../workload.js';
import type { Component } from './component.js';
import { headlineComponent } from './headline.js';

/** The default export of a file in `families/` is its components. Its name begins with that of their package. */
export async function loadFamilies(packageName = ''): Promise<Component[]> {
  const files = readdirSync(new URL('../../src/components/families/', import.meta.url))
    .filter((file) => file.startsWith(packageName))
    .map((file) => file.replace(/\.ts$/, ''))
    .sort();
  const load = async (file: string): Promise<Component[]> =>
    (await import(new URL(`../../dist/components/families/${file}.js`, import.meta.url).href)).default;
  return (await Promise.all(files.map(load))).flat();
}

/** The workload of exactly this name. It loads no other package's, which keeps a timed process small. */
export async function loadComponent(name: string): Promise<Component | undefined> {
  if (workloadNames().includes(name)) return headlineComponent(name);
  return (await loadFamilies(name.split('.')[0])).find((one) => one.name === name);
}

/** Every workload: the headline ones, and then those of each package's exports. */
export async function loadRegistry(): Promise<Component[]> {
  return [...(await Promise.all(workloadNames().map(headlineComponent))), ...(await loadFamilies())];
}
