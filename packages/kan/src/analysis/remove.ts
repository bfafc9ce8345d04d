import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { build, type Hold } from '../build.js';
import { requireIndex, requireList, requireObject } from '../check.js';
import { copyLayer } from '../kinds.js';
import type { KanLayer, LayerDescription } from '../layer.js';
import { positions } from '../lists.js';
import { type Edge, requireEdge } from '../network/edge.js';
import { assembleKan, type Kan, requireKan } from '../network/network.js';
import { copyNodes } from '../network/nodes.js';
import type { KanStage, StageParts } from '../network/stage.js';

/** What stays of one stage. */
export interface StagePlan {
  /** Ascending positions among the layer's inputs. */
  readonly inputs: readonly number[];
  /** Ascending positions among the nodes after it. */
  readonly nodes: readonly number[];
  keepsEdge(input: number, output: number): boolean;
  /** The constant that stands in for each edge that goes, in row-major order. By default 0. */
  readonly means?: ArrayLike<number>;
}

/** For each of the `sums`, the total of the constants of its edges that go. */
function lostMeans(
  { layer }: KanStage,
  { inputs, keepsEdge, means }: StagePlan,
  sums: readonly number[],
): number[] {
  const kept = new Set(inputs);
  return sums.map((o) =>
    positions(layer.inputs).reduce(
      (lost, i) => (kept.has(i) && keepsEdge(i, o) ? lost : lost + (means?.[i * layer.outputs + o] ?? 0)),
      0,
    ),
  );
}

function cutStage(stage: KanStage, plan: StagePlan, hold: Hold): StageParts {
  const sums = plan.nodes.flatMap((node) => stage.nodes.factors[node]);
  const mask = tf.tensor(plan.inputs.map((i) => sums.map((o) => Number(plan.keepsEdge(i, o)))));
  function cut<Description extends LayerDescription>(layer: KanLayer<Description>): KanLayer<Description> {
    const isWhole = plan.inputs.length === layer.inputs && sums.length === layer.outputs;
    const smaller = hold(isWhole ? copyLayer(layer) : layer.select(plan.inputs, sums));
    smaller.parameters.mask.assign(tf.mul(smaller.parameters.mask, mask));
    return smaller;
  }
  const nodes = hold(copyNodes(stage.nodes, plan.nodes));
  const { sumScale, sumBias } = nodes.parameters;
  sumBias.assign(tf.add(sumBias, tf.mul(sumScale, lostMeans(stage, plan, sums))));
  return { layer: cut(stage.layer), symbolic: stage.symbolic && cut(stage.symbolic), nodes };
}

export function cutKan(caller: string, network: Kan, plans: readonly StagePlan[]): Kan {
  const columns = plans[0].inputs.map((i) => network.columns[i]);
  return build((hold) => {
    const parts = network.stages.map((stage, l) => cutStage(stage, plans[l], hold));
    return assembleKan(caller, parts, { inputs: network.inputs, columns });
  });
}

/** The parts of a network to take out. */
export interface Removal {
  edges?: readonly Edge[];
  /** Hidden nodes, each by the layer before it and its position among that layer's nodes. */
  nodes?: readonly { readonly layer: number; readonly node: number }[];
  /** Positions among the network's inputs. It still takes rows of the full width. */
  inputs?: readonly number[];
}

const CALLER = 'removeParts';

function requireRemoval(network: Kan, { edges, nodes, inputs }: Required<Removal>): void {
  for (const [name, list] of Object.entries({ edges, nodes, inputs })) requireList(CALLER, name, list);
  for (const [i, edge] of edges.entries()) {
    requireNoOtherOptions(`${CALLER}, edges[${i}]`, requireEdge(CALLER, `edges[${i}]`, edge, network));
  }
  for (const [i, input] of inputs.entries()) requireIndex(CALLER, `inputs[${i}]`, input, network.inputs);
  for (const [i, given] of nodes.entries()) {
    requireObject(CALLER, `nodes[${i}]`, given);
    const { layer, node, ...rest } = given;
    requireNoOtherOptions(`${CALLER}, nodes[${i}]`, rest);
    if (layer === network.stages.length - 1) {
      throw new ThalwegError(`${CALLER}: nodes[${i}] is an output. Only hidden nodes can be removed.`);
    }
    requireIndex(CALLER, `nodes[${i}].layer`, layer, network.stages.length);
    requireIndex(CALLER, `nodes[${i}].node`, node, network.stages[layer].nodes.outputs);
  }
}

/** A new network without these edges, hidden nodes and inputs. What they added to a sum becomes 0. */
export function removeParts(network: Kan, removal: Removal): Kan {
  requireKan(CALLER, network);
  requireObject(CALLER, 'removal', removal);
  const { edges = [], nodes = [], inputs = [], ...rest } = removal;
  requireNoOtherOptions(CALLER, rest);
  requireRemoval(network, { edges, nodes, inputs });
  const kept = [
    positions(network.columns.length).filter((i) => !inputs.includes(network.columns[i])),
    ...network.stages.map((stage, l) =>
      positions(stage.nodes.outputs).filter(
        (n) => !nodes.some(({ layer, node }) => layer === l && node === n),
      ),
    ),
  ];
  const empty = kept.findIndex(({ length }) => length === 0);
  if (empty >= 0)
    throw new ThalwegError(`${CALLER}: layer ${empty} would have no inputs left. Keep at least one.`);
  const removed = new Set(edges.map(({ layer, input, output }) => `${layer} ${input} ${output}`));
  const plans = network.stages.map((_, l) => ({
    inputs: kept[l],
    nodes: kept[l + 1],
    keepsEdge: (i: number, o: number) => !removed.has(`${l} ${i} ${o}`),
  }));
  return cutKan(CALLER, network, plans);
}
