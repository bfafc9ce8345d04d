import { createRequire } from 'node:module';
import { join } from 'node:path';

/** The Palmer penguins as JSON. The package's own index would fetch them over the network. */
export const penguinsPath: string = join(
  createRequire(import.meta.url).resolve('vega-datasets'),
  '../../data/penguins.json',
);

export const penguinsCredit =
  'Palmer penguins: collected by Dr. Kristen Gorman and the Palmer Station Antarctica LTER (CC0), from vega-datasets.';
