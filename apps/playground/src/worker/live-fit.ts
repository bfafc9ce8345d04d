import type { Table } from '@thalweg/data';
import { type Draft, type FitOptions, fit } from '@thalweg/estimators';
import type { JobContext } from './protocol.js';

/** How a fit stands. `curve` is a measure of it at some of its steps. */
export interface Standing {
  readonly step: number;
  readonly steps: number;
  readonly curve: readonly (readonly [step: number, value: number])[];
}

export interface Kept {
  readonly bytes: Uint8Array;
  /** Whether the model is as training left it when it was stopped. */
  readonly wasStopped: boolean;
}

/** Training runs for at least this long between frames, and for as long as the last frame took to make. */
const FRAME_MILLISECONDS = 50;
const MOST_CURVE_POINTS = 240;

/** A curve that covers the whole run in bounded memory: when it is full, it takes half as many points. */
function thinnedCurve(): (step: number, value: number) => Standing['curve'] {
  let points: Standing['curve'] = [];
  let [stride, count] = [1, 0];
  return (step, value) => {
    if (points.length >= MOST_CURVE_POINTS)
      [points, stride] = [points.filter((_, i) => i % 2 === 0), 2 * stride];
    const extended = [...points, [step, value] as const];
    if (count++ % stride === 0) points = extended;
    return extended;
  };
}

/** Fits a model, and shows what `look` makes of it now and then. If it is stopped, it keeps the model so far. */
export async function liveFit<View>(
  table: Table,
  options: FitOptions,
  { signal, show, onNotice }: JobContext<Standing & View>,
  look: (draft: Draft) => Promise<{ view: View; measure: number }>,
): Promise<Kept> {
  const stopping = new AbortController();
  const extend = thinnedCurve();
  let latest: Uint8Array | undefined;
  let due = 0;

  const onDraft = async (draft: Draft): Promise<void> => {
    const { step, steps } = draft;
    const isLast = signal.aborted || step === steps;
    const start = performance.now();
    if (start < due && !isLast) return;
    const { view, measure } = await look(draft);
    show({ ...view, step, steps, curve: extend(step, measure) });
    due = performance.now() + Math.max(FRAME_MILLISECONDS, performance.now() - start);
    if (!isLast) return;
    latest = draft.model().save();
    if (signal.aborted) stopping.abort();
  };
  // The stages before and after training have no drafts, and so nothing to wait for.
  const onProgress: FitOptions['onProgress'] = ({ phase }) => {
    if (signal.aborted && phase !== 'train') stopping.abort();
  };

  try {
    const fitted = await fit(table, { ...options, onDraft, onProgress, onNotice, signal: stopping.signal });
    using model = fitted.model;
    return { bytes: model.save(), wasStopped: false };
  } catch (error) {
    if (stopping.signal.aborted && latest) return { bytes: latest, wasStopped: true };
    throw error;
  }
}
