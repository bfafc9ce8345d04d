import type { FitOptions, ModelSettings, ScoreOptions } from '@thalweg/estimators';
import { say } from './terminal.js';

const inMegabytes = (bytes: number): number => Math.floor(bytes / 1e6);

/** The DistilBERT that the settings ask for, if they do. The library opens no file of its own accord. */
export async function pretrainedFor(
  { model }: ModelSettings,
  { onProgress, signal }: ScoreOptions,
): Promise<FitOptions['pretrained']> {
  if (model.textEncoder !== 'distilbert') return undefined;
  const { readDistilBert } = await import('@thalweg/generative/node');
  let hasBegun = false;
  return readDistilBert({
    folder: (model.pretrainedDir as string | null) ?? undefined,
    signal,
    onProgress({ done, total }) {
      if (!hasBegun) say(`Downloading DistilBERT, ${inMegabytes(total)} MB. It is kept for later fits.`);
      hasBegun = true;
      onProgress?.({ phase: 'download', done: inMegabytes(done), total: inMegabytes(total) });
    },
  });
}
