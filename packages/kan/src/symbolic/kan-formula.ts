import * as tf from '@tensorflow/tfjs-core';
import { type MatrixLike, ThalwegError, type VectorLike } from '@thalweg/core';
import { scoped } from '@thalweg/tensor';
import { requireIndex, requireObject } from '../check.js';
import { positions, total } from '../lists.js';
import type { Edge } from '../network/edge.js';
import { type Kan, requireKan } from '../network/network.js';
import { liveEdges } from '../network/stage.js';
import { type EdgeConstants, edgeFormula } from './edge-formula.js';
import type { FormulaInput } from './expression/names.js';
import { simplify } from './expression/simplify.js';
import { call, power, type Sum, scaled, term } from './expression/tree.js';
import { type Fit, fitNumbers, scoreOf } from './fitting/fit.js';
import { evaluate } from './fitting/program.js';
import { normalize, shorten } from './fitting/rewrite.js';
import { sampleOf, thinned } from './fitting/sample.js';
import { loosen } from './fitting/thaw.js';
import { type Formula, publish, readColumns, readNames } from './formula.js';
import { learnedEdges, type SuggestedEdge, type SuggestOptions, suggest } from './suggest.js';

/** The options of {@link kanFormula}. */
export interface KanFormulaOptions extends Omit<SuggestOptions, 'edges'> {
  /** What the output should be, for each row of `x`. Default the network's own values. */
  y?: MatrixLike | VectorLike;
  /** One for each input. Default x1, x2 and so on. */
  names?: readonly FormulaInput[];
  /** The position of the output. Default 0. */
  output?: number;
}

const CALLER = 'kanFormula';
/** An edge is written once for each path from it to the output. */
const MOST_WRITTEN_EDGES = 100;
const MOST_ROWS = 1000;
/** With up to this many learned edges, each one's next best functions are tried in the whole formula too. */
const FEW_EDGES = 12;
const RUNNERS_UP = 2;

const isSame = (a: Edge, b: Edge): boolean =>
  a.layer === b.layer && a.input === b.input && a.output === b.output;

function writtenEdges({ stages, columns }: Kan, output: number): number {
  return stages.reduce(
    (counts, stage) => {
      const live = liveEdges(stage);
      const ofSum = (o: number): number => total(counts.map((count, i) => (live[i][o] ? count + 1 : 0)));
      return stage.nodes.factors.map((sums) => total(sums.map(ofSum)));
    },
    columns.map(() => 0),
  )[output];
}

/** The edges that are fixed already, with their masks taken into their constants. */
function fixedEdges({ stages }: Kan): SuggestedEdge[] {
  return stages.flatMap(({ symbolic }, layer) => {
    if (!symbolic) return [];
    const constants = symbolic.parameters.constants.arraySync() as number[][][];
    const masks = symbolic.parameters.mask.arraySync() as number[][];
    return symbolic.description.functions.flatMap((row, input) =>
      row.flatMap((name, output) => {
        const [[a, b, c, d], mask] = [constants[input][output], masks[input][output]];
        const own: EdgeConstants = [a, b, c * mask, d * mask];
        return name && mask !== 0 ? [{ layer, input, output, function: name, constants: own }] : [];
      }),
    );
  });
}

/** The network's outputs, with only these edges. */
function compose({ stages, columns }: Kan, edges: readonly SuggestedEdge[]): Sum[] {
  return stages.reduce(
    (inputs, { nodes }, l) => {
      const read = (name: string): number[] => nodes.parameters[name].arraySync() as number[];
      const [sumScale, sumBias, scale, bias] = ['sumScale', 'sumBias', 'scale', 'bias'].map(read);
      const sums = positions(nodes.inputs).map((o): Sum => {
        const own = edges.filter(({ layer, output }) => layer === l && output === o);
        const terms = own.flatMap((edge) => edgeFormula(edge.function, edge.constants, inputs[edge.input]));
        return [...scaled(terms, sumScale[o]), term(sumBias[o])];
      });
      return nodes.factors.map((own, n) => [
        term(scale[n], ...own.map((o) => call('group', sums[o]))),
        term(bias[n]),
      ]);
    },
    columns.map((column): Sum => [term(1, power(column))]),
  );
}

/**
 * One output of a network as a formula. Fixed edges keep their functions, and each learned edge gets the one that fits
 * it. Then all the constants are fitted together in float64, and made exact or dropped where the rows allow.
 */
export async function kanFormula(
  network: Kan,
  x: MatrixLike | VectorLike,
  options: KanFormulaOptions = {},
): Promise<Formula> {
  requireKan(CALLER, network);
  requireObject(CALLER, 'options', options);
  const { y, names, output = 0, ...rest } = options;
  requireIndex(CALLER, 'output', output, network.outputs);
  const inputs = readNames(CALLER, names, network.inputs);
  const columns = readColumns(CALLER, 'x', x);
  const given = y === undefined ? undefined : readColumns(CALLER, 'y', y, columns[0].length);
  if (given && given.length !== 1 && given.length !== network.outputs)
    throw new ThalwegError(`${CALLER}: y must have 1 column, or one for each output, got ${given.length}.`);
  const count = writtenEdges(network, output);
  if (count > MOST_WRITTEN_EDGES) {
    throw new ThalwegError(
      `${CALLER}: a formula has up to ${MOST_WRITTEN_EDGES} edges, got ${count}. Prune the network, or use searchFormula.`,
    );
  }

  const rows = scoped(() => tf.transpose(tf.tensor(columns.map((own) => [...own]))));
  const ownValues = (): Float64Array =>
    Float64Array.from(tf.gather(network.forward(rows), output, 1).dataSync());
  let choices: SuggestedEdge[][];
  let target: Float64Array;
  try {
    const lists = await suggest(CALLER, network, rows, { ...rest, edges: learnedEdges(network) });
    choices = lists.map((list) => list.map(({ edge }) => edge));
    target = given ? (given[output] ?? given[0]) : scoped(ownValues);
  } finally {
    rows.dispose();
  }

  const all = sampleOf(columns, target);
  const sample = thinned(all, MOST_ROWS);
  let chosen = choices.map(([best]) => best);
  // A suggestion is for the whole curve of its edge, with any fixed part.
  const fixed = fixedEdges(network).filter((edge) => !chosen.some((other) => isSame(edge, other)));
  const refine = (edges: readonly SuggestedEdge[]): Fit => {
    const start = loosen(simplify(compose(network, [...fixed, ...edges])[output]));
    const fit = fitNumbers(start, sample, { steps: 60, tolerance: 1e-4 });
    return evaluate(fit.formula, all).every(Number.isFinite) ? fit : { ...fit, error: Infinity };
  };
  let best = refine(chosen);
  for (const [k, list] of choices.length <= FEW_EDGES ? choices.entries() : []) {
    for (const edge of list.slice(1, 1 + RUNNERS_UP)) {
      if (best.error <= sample.floor) break;
      await new Promise((resume) => setTimeout(resume));
      options.signal?.throwIfAborted();
      const trial = refine(chosen.with(k, edge));
      if (scoreOf(trial) < scoreOf(best)) [best, chosen] = [trial, chosen.with(k, edge)];
    }
  }
  if (best.error === Infinity) {
    throw new ThalwegError(
      `${CALLER}: on some rows an edge's argument is outside its function's domain. Train the fixed edges further, or ` +
        'leave roots, logarithms and inverse functions out of `functions`.',
    );
  }
  const short = shorten(fitNumbers(normalize(best.formula, sample), sample, { steps: 10 }), sample);
  return publish(
    evaluate(short.formula, all).every(Number.isFinite) ? short.formula : best.formula,
    inputs,
    all,
  );
}
