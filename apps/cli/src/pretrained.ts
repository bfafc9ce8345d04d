import type { FitOptions, ModelSettings, ScoreOptions } from '@thalweg/estimators';

const MEGABYTE = 1e6;

/** The DistilBERT that the settings ask for, if they do. The library opens no file of its own accord. */
export async function pretrainedFor(
  { model }: ModelSettings,
  { onProgress, signal }: ScoreOptions,
): Promise<FitOptions['pretrained']> {
  if (model.textEncoder !== 'distilbert') return undefined;
  const { readDistilBert } = await import('@thalweg/generative/node');
  const folder = (model.pretrainedDir as string | null) ?? undefined;
  const inMegabytes = (bytes: number): number => Math.floor(bytes / MEGABYTE);
  return readDistilBert({
    folder,
    signal,
    onProgress: ({ done, total }) =>
      onProgress?.({ phase: 'download DistilBERT (MB)', done: inMegabytes(done), total: inMegabytes(total) }),
  });
}
