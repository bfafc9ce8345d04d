import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { describeValue } from '@thalweg/tensor/internal';
import { build } from '../build.js';
import { overRows, requireIndices, requireRows } from '../check.js';
import { copyLayer } from '../kinds.js';
import type { KanLayer, LayerDescription } from '../layer.js';
import { positions, total } from '../lists.js';
import type { SymbolicDescription } from '../symbolic/symbolic-layer.js';
import { copyNodes, type NodesDescription } from './nodes.js';
import { createStage, type KanStage, type StageParts } from './stage.js';

/** One stage of a KAN, as plain data. */
export interface StageDescription {
  readonly layer: LayerDescription;
  readonly symbolic?: SymbolicDescription;
  readonly nodes: NodesDescription;
}

/** A network as plain JSON. With its parameters, it is enough to rebuild it. */
export interface KanDescription {
  readonly inputs: number;
  /** The inputs that the first layer reads: all of them, until some are pruned. */
  readonly columns: readonly number[];
  readonly stages: readonly StageDescription[];
}

/** Maps `[..., inputs]` to `[..., outputs]`. Its parameters are under `layers.N`, `symbolic.N` and `nodes.N`. */
export interface Kan extends Module, Pick<KanDescription, 'inputs' | 'columns'> {
  readonly description: KanDescription;
  readonly outputs: number;
  readonly stages: readonly KanStage[];
  /** The `layer` of each stage. */
  readonly layers: readonly KanLayer[];
  /** The arithmetic for one row. An edge that is masked is still computed. */
  readonly flops: number;
  /** For `[n, inputs]`: what each stage reads, and lastly the outputs. */
  activations(x: tf.Tensor): tf.Tensor[];
  /** Moves the grid of each layer that has one to what it reads for these rows, in place, from first to last. */
  updateGrid(x: tf.Tensor): void;
  /** A new network with every layer extended to `size`. In a list of sizes, null leaves that layer as it is. */
  extend(size: number | readonly (number | null)[]): Kan;
}

export function requireKan(caller: string, network: Kan): void {
  if (Array.isArray(network?.stages)) return;
  throw new ThalwegError(
    `${caller}: expected a network, got ${describeValue(network)}. Make one with \`kan\` or \`kanFromLayers\`.`,
  );
}

function requireChain(caller: string, parts: readonly StageParts[], columns: number): void {
  for (const [l, { layer, symbolic = layer, nodes }] of parts.entries()) {
    const needed = `${l === 0 ? columns : parts[l - 1].nodes.outputs} inputs and ${nodes.inputs} outputs`;
    for (const { inputs, outputs } of [layer, symbolic]) {
      const given = `${inputs} inputs and ${outputs} outputs`;
      if (given !== needed)
        throw new ThalwegError(`${caller}: layer ${l} must have ${needed}, got ${given}.`);
    }
  }
}

function extend(network: Kan, size: Parameters<Kan['extend']>[0]): Kan {
  const { stages } = network;
  const sizes = Array.isArray(size) ? size : stages.map(() => size);
  if (sizes.length !== stages.length) {
    throw new ThalwegError(
      `kan.extend: expected a size for each of ${stages.length} layers, got ${sizes.length}.`,
    );
  }
  const extended = (layer: KanLayer, l: number): KanLayer => {
    if (sizes[l] === null) return copyLayer(layer);
    if (layer.extend) return layer.extend(sizes[l]);
    throw new ThalwegError(
      `kan.extend: layer ${l} is a ${layer.description.kind} layer, which has no size. Give a list, with null for it.`,
    );
  };
  return build((hold) => {
    const parts = stages.map(({ layer, symbolic, nodes }, l) => ({
      layer: hold(extended(layer, l)),
      symbolic: symbolic && hold(copyLayer(symbolic)),
      nodes: hold(copyNodes(nodes)),
    }));
    return assembleKan('kan.extend', parts, network);
  });
}

/** The network that owns these parts. */
export function assembleKan(
  caller: string,
  parts: readonly StageParts[],
  reads?: Pick<KanDescription, 'inputs' | 'columns'>,
): Kan {
  const { inputs, columns } = reads ?? {
    inputs: parts[0].layer.inputs,
    columns: positions(parts[0].layer.inputs),
  };
  requirePositiveCount(caller, { inputs });
  requireIndices(caller, 'columns', columns, inputs);
  requireChain(caller, parts, columns.length);
  const stages = parts.map(createStage);
  const readsAll = columns.length === inputs && columns.every((column, i) => column === i);
  const read = (x: tf.Tensor): tf.Tensor => (readsAll ? x : tf.gather(x, [...columns], 1));

  const named = stages.flatMap(({ layer, symbolic, nodes }, l) => [
    [`layers.${l}`, layer],
    [`symbolic.${l}`, symbolic],
    [`nodes.${l}`, nodes],
  ]);
  const module = defineModule(Object.fromEntries(named), (x) =>
    overRows('kan', x, inputs, (rows) => stages.reduce((h, stage) => stage.forward(h), read(rows))),
  );
  const described = stages.map(({ layer, symbolic, nodes }) => ({
    layer: layer.description,
    ...(symbolic && { symbolic: symbolic.description }),
    nodes: nodes.description,
  }));
  const network: Kan = Object.assign(module, {
    description: { inputs, columns, stages: described },
    inputs,
    columns,
    outputs: stages[stages.length - 1].nodes.outputs,
    stages,
    layers: stages.map(({ layer }) => layer),
    flops: total(
      stages.map(({ layer, symbolic, nodes }) => layer.flops + (symbolic?.flops ?? 0) + nodes.flops),
    ),
    activations(x: tf.Tensor): tf.Tensor[] {
      requireRows('kan.activations', x, inputs);
      return tf.tidy(() => {
        const values = [tf.clone(read(x))];
        for (const [l, stage] of stages.entries()) values.push(stage.forward(values[l]));
        return values;
      });
    },
    updateGrid(x: tf.Tensor): void {
      requireRows('kan.updateGrid', x, inputs, 1);
      if (!stages.some(({ layer }) => layer.updateGrid)) {
        throw new ThalwegError('kan.updateGrid: no layer has a grid. Only spline layers do.');
      }
      tf.tidy(() => {
        let h = read(x);
        for (const stage of stages) {
          stage.layer.updateGrid?.(h);
          h = stage.forward(h);
        }
      });
    },
    extend: (size: Parameters<Kan['extend']>[0]) => extend(network, size),
  });
  return network;
}
