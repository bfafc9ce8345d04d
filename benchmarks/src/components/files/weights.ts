// Files of other libraries' weights, at a scale.
import { encodeSafetensors } from '@thalweg/data';
import { normalArray } from '../../arrays.js';
import type { Scale } from '../component.js';
import { times } from '../inputs.js';

type Shapes = Readonly<Record<string, number[]>>;

const COEFFICIENTS = 8;
const KNOTS = COEFFICIENTS + 4;

/** A grid ascends, a spline's mask is on and a formula's is off. All else is random. */
function safetensors(shapes: Shapes): Uint8Array {
  const tensors = Object.entries(shapes).map(([name, shape], seed) => {
    const { values } = normalArray(seed, shape, 0.1);
    if (name.endsWith('grid'))
      return [name, { shape, values: values.map((_, at) => (at % KNOTS) - KNOTS / 2) }];
    return [
      name,
      { shape, values: name.endsWith('mask') ? values.fill(Number(name.startsWith('act'))) : values },
    ];
  });
  return encodeSafetensors({ tensors: Object.fromEntries(tensors), metadata: {} });
}

/** The shapes of each layer of a network [dim, 8, 1]. */
function kanFile({ dim }: Scale, layer: (at: number, inputs: number, outputs: number) => Shapes): Uint8Array {
  return safetensors({ ...layer(0, dim, 8), ...layer(1, 8, 1) });
}

export function efficientKanFile(scale: Scale): Uint8Array {
  return kanFile(scale, (at, inputs, outputs) => ({
    [`layers.${at}.grid`]: [inputs, KNOTS],
    [`layers.${at}.base_weight`]: [outputs, inputs],
    [`layers.${at}.spline_weight`]: [outputs, inputs, COEFFICIENTS],
  }));
}

export function pykanFile(scale: Scale): Uint8Array {
  const each = (names: string[], shape: number[]): Shapes =>
    Object.fromEntries(names.map((name) => [name, shape]));
  return kanFile(scale, (at, inputs, outputs) => ({
    ...each(
      ['node_bias', 'node_scale', 'subnode_bias', 'subnode_scale'].map((name) => `${name}_${at}`),
      [outputs],
    ),
    ...each(
      ['mask', 'scale_base', 'scale_sp'].map((name) => `act_fun.${at}.${name}`),
      [inputs, outputs],
    ),
    [`act_fun.${at}.grid`]: [inputs, KNOTS],
    [`act_fun.${at}.coef`]: [inputs, outputs, COEFFICIENTS],
    [`symbolic_fun.${at}.mask`]: [outputs, inputs],
    [`symbolic_fun.${at}.affine`]: [outputs, inputs, 4],
  }));
}

/** One block of `dim` features, whose words are letters and digits. */
export function distilBertFiles({ dim }: Scale): Record<string, Uint8Array> {
  const pieces = times(36, (digit) => digit.toString(36)).flatMap((symbol) => [symbol, `##${symbol}`]);
  const vocabulary = ['[PAD]', '[UNK]', '[CLS]', '[SEP]', '[MASK]', ...pieces];
  const [hidden, positions] = [4 * dim, 64];
  const block = 'transformer.layer.0';
  const weights: Shapes = {
    'embeddings.LayerNorm': [dim],
    ...Object.fromEntries(
      ['q', 'k', 'v', 'out'].map((name) => [`${block}.attention.${name}_lin`, [dim, dim]]),
    ),
    [`${block}.ffn.lin1`]: [hidden, dim],
    [`${block}.ffn.lin2`]: [dim, hidden],
    [`${block}.sa_layer_norm`]: [dim],
    [`${block}.output_layer_norm`]: [dim],
  };
  const shapes = Object.entries(weights).flatMap(([name, shape]) => [
    [`distilbert.${name}.weight`, shape],
    [`distilbert.${name}.bias`, [shape[0]]],
  ]);
  const config = {
    model_type: 'distilbert',
    activation: 'gelu',
    dim,
    hidden_dim: hidden,
    n_heads: 2,
    n_layers: 1,
    max_position_embeddings: positions,
    vocab_size: vocabulary.length,
  };
  return {
    'config.json': Buffer.from(JSON.stringify(config)),
    'vocab.txt': Buffer.from(`${vocabulary.join('\n')}\n`),
    'model.safetensors': safetensors({
      ...Object.fromEntries(shapes),
      'distilbert.embeddings.word_embeddings.weight': [vocabulary.length, dim],
      'distilbert.embeddings.position_embeddings.weight': [positions, dim],
    }),
  };
}
