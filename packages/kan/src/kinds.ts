import type { Key, NamedTensors } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { type BasisLayerOptions, basisLayer, restoreBasisLayer } from './bases/basis-layer.js';
import { basisNames } from './bases/table.js';
import { requireObject } from './check.js';
import type { KanLayer, LayerDescription } from './layer.js';
import { type QuantumLayerOptions, quantumLayer, restoreQuantumLayer } from './quantum/index.js';
import { restoreSplineLayer, type SplineLayerOptions, splineLayer } from './spline/index.js';
import { restoreSymbolicLayer } from './symbolic/symbolic-layer.js';

/** What a network gives each of its layers. */
export interface LayerPlace {
  readonly key: Key;
  readonly inputs: number;
  readonly outputs: number;
}

/** A kind of layer, by default `spline`, and its options without the key and the widths. */
export type LayerChoice =
  | ({ readonly kind?: 'spline' } & Omit<SplineLayerOptions, keyof LayerPlace>)
  | ({ readonly kind: 'quantum' } & Omit<QuantumLayerOptions, keyof LayerPlace>)
  | Omit<BasisLayerOptions, keyof LayerPlace>;

/** Each of these checks its description, which may come from a file. */
const RESTORERS: Readonly<Record<string, (description: never, tensors: NamedTensors) => KanLayer>> = {
  spline: restoreSplineLayer,
  quantum: restoreQuantumLayer,
  symbolic: restoreSymbolicLayer,
  ...Object.fromEntries(basisNames.map((name) => [name, restoreBasisLayer])),
};

export function createLayer(caller: string, choice: LayerChoice, place: LayerPlace): KanLayer {
  requireObject(caller, 'layer', choice);
  requireNoOtherOptions(
    `${caller}, layer`,
    Object.fromEntries(Object.entries(place).filter(([name]) => name in choice)),
  );
  const { kind = 'spline', ...options } = choice;
  requireOneOf(['spline', 'quantum', ...basisNames])(caller, { 'layer.kind': kind });
  if (kind === 'spline') return splineLayer({ ...options, ...place } as SplineLayerOptions);
  if (kind === 'quantum') return quantumLayer({ ...options, ...place } as QuantumLayerOptions);
  return basisLayer({ ...options, ...place, kind } as BasisLayerOptions);
}

/** The layer of any kind that has this `description` and these `parameters`. The tensors stay the caller's. */
export function restoreLayer<Description extends LayerDescription>(
  description: Description,
  tensors: NamedTensors,
): KanLayer<Description> {
  requireObject('restoreLayer', 'description', description);
  requireObject('restoreLayer', 'tensors', tensors);
  requireOneOf(Object.keys(RESTORERS))('restoreLayer', { kind: description.kind });
  return RESTORERS[description.kind](description as never, tensors) as KanLayer<Description>;
}

export function copyLayer<Description extends LayerDescription>(
  layer: KanLayer<Description>,
): KanLayer<Description> {
  return restoreLayer(layer.description, layer.parameters);
}
