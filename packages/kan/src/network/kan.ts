import { type Key, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { build } from '../build.js';
import { requireList, requireObject } from '../check.js';
import { createLayer, type LayerChoice } from '../kinds.js';
import type { KanLayer } from '../layer.js';
import { assembleKan, type Kan } from './network.js';
import { createNodes, measureNodes, type NodesDescription } from './nodes.js';

/** A count of nodes that add, or those and nodes that multiply: `{ sums: 3, products: [2, 2] }` is five nodes. */
export type Width = number | Partial<Pick<NodesDescription, 'sums' | 'products'>>;

/** The options of {@link kan}. */
export interface KanOptions {
  key: Key;
  /** The count of inputs, then the nodes after each layer. */
  widths: readonly Width[];
  /** The kind and options of every layer, or a list with those of each. Default splines. */
  layer?: LayerChoice | readonly LayerChoice[];
  /** Whether the nodes' scales and biases are trained. Default false. */
  trainNodes?: boolean;
}

function describeNodes(name: string, width: Width, trainable: boolean): NodesDescription {
  if (typeof width !== 'object' || width === null || Array.isArray(width)) {
    requirePositiveCount('kan', { [name]: width });
    return { sums: width as number, products: [], trainable };
  }
  const { sums = 0, products = [], ...rest } = width;
  requireNoOtherOptions(`kan, ${name}`, rest);
  return { sums, products, trainable };
}

/** A Kolmogorov–Arnold network: layers of learned curves, with nodes between them that add or multiply. */
export function kan(options: KanOptions): Kan {
  requireObject('kan', 'options', options);
  const { key, widths, layer = {}, trainNodes = false, ...rest } = options;
  requireKey('kan', key);
  requireNoOtherOptions('kan', rest);
  requireBoolean('kan', { trainNodes });
  requireList('kan', 'widths', widths, 2);
  const [first, ...later] = widths;
  requirePositiveCount('kan', { 'widths[0]': first });
  const choices: readonly LayerChoice[] = Array.isArray(layer) ? layer : later.map(() => layer);
  if (choices.length !== later.length) {
    throw new ThalwegError(
      `kan: layer must be one choice, or a list of one for each of ${later.length} layers, got ${choices.length}.`,
    );
  }
  const descriptions = later.map((width, l) => describeNodes(`widths[${l + 1}]`, width, trainNodes));
  const sizes = descriptions.map((nodes, l) => measureNodes(`kan, widths[${l + 1}]`, nodes));
  return build((hold) => {
    const parts = split(key, later.length).map((layerKey, l) => {
      const inputs = l === 0 ? (first as number) : sizes[l - 1].outputs;
      return {
        layer: hold(createLayer('kan', choices[l], { key: layerKey, inputs, outputs: sizes[l].inputs })),
        nodes: hold(createNodes('kan', descriptions[l])),
      };
    });
    return assembleKan('kan', parts);
  });
}

/** The network of these layers, one after another. It owns them from then on. */
export function kanFromLayers(layers: readonly KanLayer[]): Kan {
  requireList('kanFromLayers', 'layers', layers, 1);
  for (const [l, layer] of layers.entries()) {
    if (typeof layer?.edges !== 'function') {
      throw new ThalwegError(`kanFromLayers: layers[${l}] must be a KAN layer, got ${describeValue(layer)}.`);
    }
    if (layers.indexOf(layer) < l) {
      throw new ThalwegError(`kanFromLayers: layers[${l}] is listed twice. Make a layer for each place.`);
    }
  }
  return build((hold) => {
    const parts = layers.map((layer) => ({
      layer,
      nodes: hold(createNodes('kanFromLayers', { sums: layer.outputs, products: [], trainable: false })),
    }));
    return assembleKan('kanFromLayers', parts);
  });
}
