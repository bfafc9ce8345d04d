import type { Table } from '@thalweg/data';
import { type Explanation, load, type Metrics, type ModelFormula, pruneModel } from '@thalweg/estimators';
import { type Kept, liveFit, type Standing } from './live-fit.js';
import type { JobContext } from './protocol.js';

interface FitRequest {
  readonly table: Table;
  readonly target: string;
  readonly columns: readonly string[];
  readonly hiddenDims: readonly number[];
  readonly steps: number;
  /** The file of a model to train on from, whose own columns and shape then hold. */
  readonly from?: Uint8Array;
}

interface ExplainRequest {
  readonly bytes: Uint8Array;
  /** Edges with less attribution go. With 0 all stay. */
  readonly threshold: number;
  /** The rows to measure on. Without them, those that the model keeps are explained, and there are no metrics. */
  readonly table?: Table;
}

export interface Explained {
  readonly bytes: Uint8Array;
  readonly explanation: Explanation;
  readonly edges: number;
  readonly metrics?: Metrics;
}

export async function fitKan(
  { table, target, columns, hiddenDims, steps, from: start }: FitRequest,
  context: JobContext<Standing & { explanation: Explanation }>,
): Promise<Kept> {
  using from = start && (await load(start));
  const training = { steps, refine: false };
  const options = from
    ? { from, settings: { training } }
    : { target, columns, settings: { model: { hiddenDims, intervals: 10 }, training } };
  return await liveFit(table, options, context, async (draft) => ({
    view: { explanation: await draft.model().explain() },
    measure: draft.loss,
  }));
}

export async function explainKan(
  { bytes, threshold, table }: ExplainRequest,
  { signal }: JobContext,
): Promise<Explained> {
  using whole = await load(bytes);
  using model = await pruneModel(whole, { edges: threshold, nodes: threshold, table, signal });
  const isAnswered = table?.columns.some(({ name }) => name === model.target);
  return {
    bytes: threshold > 0 ? model.save() : bytes,
    explanation: await model.explain(table, { signal }),
    edges: model.summary.edges,
    metrics: table && isAnswered ? await model.evaluate(table, { signal }) : undefined,
  };
}

/** Its frames are the share of the search that is done. */
export async function findFormula(
  { bytes, table }: Omit<ExplainRequest, 'threshold'>,
  { signal, show, onNotice }: JobContext<number>,
): Promise<Pick<ModelFormula, 'text' | 'latex' | 'javascript' | 'isHeldOut' | 'metrics'>> {
  using model = await load(bytes);
  const { text, latex, javascript, isHeldOut, metrics } = await model.formula(table, {
    signal,
    onNotice,
    onProgress: ({ done, total }) => show(done / total),
  });
  return { text, latex, javascript, isHeldOut, metrics };
}
