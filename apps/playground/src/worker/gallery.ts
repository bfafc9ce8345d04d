import type { Table } from '@thalweg/data';
import type { ModelKind } from '@thalweg/estimators';
import { cloudsFromTable } from '@thalweg/geometry/point-clouds';
import { backbonesFromTable } from '@thalweg/geometry/proteins';
import { type Figure, type SceneSeries, scenePlot } from '@thalweg/plot';

/** A residue has four atoms, of which Cα is the second. */
const isAlphaCarbon = (_: number, at: number): boolean => Math.floor(at / 3) % 4 === 1;

/** The kinds whose rows are things in space, and how each row is drawn. */
const SERIES: Partial<Record<ModelKind, (rows: Table) => SceneSeries[]>> = {
  'point-cloud': (rows) => cloudsFromTable(rows).map((points) => ({ label: '', points })),
  protein: (rows) =>
    backbonesFromTable(rows).map(({ positions }) => ({
      label: '',
      points: positions.filter(isAlphaCarbon),
      mark: 'path',
    })),
};

export const isSpatial = (kind: ModelKind): boolean => kind in SERIES;

export function galleryOf(kind: ModelKind, rows: Table): Figure | undefined {
  const scenes = SERIES[kind]?.(rows).map((series) => ({ label: '', series: [series] }));
  return scenes && scenePlot({ title: 'Samples', scenes });
}
