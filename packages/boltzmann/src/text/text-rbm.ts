import * as tf from '@tensorflow/tfjs-core';
import { type Cluster, type Key, type Owner, owner, ThalwegError, type Tunable } from '@thalweg/core';
import {
  dealOut,
  pacer,
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { compile, foldIn, scoped } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { passesOf, type RbmPasses } from '../passes.js';
import { type Rbm, rbm } from '../rbm.js';
import { oneHotRows, requireUsable, type TextCodec } from './codec.js';
import { independentBias } from './independent.js';
import { lineUnits } from './line-units.js';
import { patternBias } from './pattern.js';
import { linePseudoLogLikelihood } from './pseudo-likelihood.js';

/** The options of {@link textRbm}. */
export interface TextRbmOptions {
  key: Key;
  codec: TextCodec;
  /** The number of binary hidden units. */
  hidden: number;
  /** Lines whose lengths and characters, position by position, the visible biases start from. Default biases of 0. */
  lines?: readonly string[];
  /** The standard deviation of the first weights. Default 0.1. */
  weightScale?: number;
}

/** The options of {@link TextRbm.generate}. */
export interface GenerateTextOptions {
  /** Rounds of Gibbs sampling for each line. Default 1000. */
  steps?: number;
  /** Below 1 the lines are more typical and less varied. A schedule of the step anneals. Default 1. */
  temperature?: Tunable;
  /** What every line must fit: `?` is any character, a last `*` is any ending, and `\` escapes either. */
  pattern?: string;
  /** Its ranks divide the chains. Each calls `generate` alike, and gets all the lines. */
  cluster?: Cluster;
  /** `done` of `total` rounds, over all lines. */
  onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
  signal?: AbortSignal;
}

/** An RBM over the lines of a codec. Its methods refuse lines that the codec cannot hold. */
export interface TextRbm extends Owner {
  readonly codec: TextCodec;
  /** Its visible rows are those of `codec.encode`. Train it with `fitTextRbm`, or as any other machine. */
  readonly machine: Rbm;
  /** The ends of `count` independent chains. */
  generate(key: Key, count: number, options?: GenerateTextOptions): Promise<string[]>;
  /** F of each line. Its log-likelihood is −F − log Z. */
  freeEnergy(lines: readonly string[]): Float64Array;
  /** Σ over positions of log p(symbol | the rest of the line), exactly. Nearer 0 is better. */
  pseudoLogLikelihood(lines: readonly string[]): Float64Array;
}

const CHAINS_AT_ONCE = 128;
/** Multiplications between two turns of the event loop, about. */
const PIECE_WORK = 2 ** 30;
/** Values in the largest tensor of a piece of lines. */
const PIECE_VALUES = 2 ** 19;

async function generateLines(
  { codec, machine }: Pick<TextRbm, 'codec' | 'machine'>,
  key: Key,
  count: number,
  { steps = 1000, temperature = 1, pattern, cluster, onProgress, signal, ...rest }: GenerateTextOptions = {},
): Promise<string[]> {
  requireNoOtherOptions('generate', rest);
  requireKey('generate', key);
  requireCount('generate', { count });
  requirePositiveCount('generate', { steps });
  if (onProgress !== undefined) requireFunction('generate', { onProgress });
  const ruledOut = pattern === undefined ? undefined : patternBias('generate', codec, pattern);
  const visibleBias = ruledOut && tf.tidy(() => tf.add(machine.parameters.visibleBias, ruledOut));
  const passes: RbmPasses = visibleBias ? passesOf(machine.withParameters({ visibleBias })) : machine;
  const pace = pacer();
  const lines: string[] = [];
  let rows: tf.Tensor | undefined;
  const drawLines = async (group: number): Promise<string[]> => {
    const first = group * CHAINS_AT_ONCE;
    const chains = Math.min(CHAINS_AT_ONCE, count - first);
    const piece = Math.ceil(PIECE_WORK / (chains * machine.parameters.weight.size));
    for (let done = 0; done < steps; done += piece) {
      signal?.throwIfAborted();
      const own = foldIn(foldIn(key, first), done);
      const options = {
        steps: Math.min(piece, steps - done),
        temperature:
          typeof temperature === 'function' ? (step: number) => temperature(done + step) : temperature,
      };
      const before = rows;
      rows = before && done > 0 ? passes.gibbs(own, before, options) : passes.generate(own, chains, options);
      before?.dispose();
      onProgress?.({ done: first * steps + chains * (done + options.steps), total: count * steps });
      await pace();
    }
    return codec.decode(rows as tf.Tensor);
  };
  try {
    for await (const drawn of dealOut(cluster, Math.ceil(count / CHAINS_AT_ONCE), drawLines))
      lines.push(...drawn);
    return lines;
  } finally {
    rows?.dispose();
    visibleBias?.dispose();
  }
}

/** Sets the biases so that the first weights cancel on average: hidden units of ½ give `bias`, and its mean gives ½. */
function startFrom({ visible, parameters: { weight, visibleBias, hiddenBias } }: Rbm, bias: tf.Tensor): void {
  visibleBias.assign(tf.sub(bias, tf.mul(0.5, tf.sum(weight, 1))));
  hiddenBias.assign(tf.neg(tf.sum(tf.mul(tf.expandDims(visible.mean(bias), 1), weight), 0)));
}

/** An RBM for short lines of text, with a softmax for each position. */
export function textRbm(options: TextRbmOptions): TextRbm {
  const { key, codec, hidden, lines, weightScale = 0.1, ...rest } = options ?? {};
  requireNoOtherOptions('textRbm', rest);
  requireKey('textRbm', key);
  requirePositiveCount('textRbm', { hidden });
  if (typeof codec?.encode !== 'function')
    throw new ThalwegError('textRbm: expected a codec. Make one with fitTextCodec(lines).');
  if (lines !== undefined) requireUsable('textRbm', codec, lines);
  const machine = rbm({ key, visible: lineUnits(codec), hidden, weightScale });
  if (lines) scoped(() => startFrom(machine, independentBias(codec, lines)));

  const inPieces = (caller: string, valuesForLine: number, measure: (indices: tf.Tensor) => tf.Tensor) => {
    const compiled = compile(measure);
    const piece = Math.ceil(PIECE_VALUES / Math.max(valuesForLine, machine.visible.size));
    return (given: readonly string[]): Float64Array => {
      requireUsable(caller, codec, given);
      const values = new Float64Array(given.length);
      for (let first = 0; first < given.length; first += piece) {
        const part = given.slice(first, first + piece);
        values.set(
          scoped(() => compiled(codec.indices(part)).dataSync()),
          first,
        );
      }
      return values;
    };
  };
  const model: Omit<TextRbm, keyof Owner> = {
    codec,
    machine,
    generate: (own, count, settings) => generateLines(model, own, count, settings),
    freeEnergy: inPieces('freeEnergy', hidden, (indices) =>
      machine.freeEnergy(oneHotRows(indices, codec.symbols)),
    ),
    pseudoLogLikelihood: inPieces('pseudoLogLikelihood', codec.symbols * hidden, (indices) =>
      linePseudoLogLikelihood(machine, indices),
    ),
  };
  return owner(model, () => machine.dispose());
}
