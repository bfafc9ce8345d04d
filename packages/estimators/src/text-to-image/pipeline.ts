import { type Owner, owner, ThalwegError } from '@thalweg/core';
import { encodePng } from '@thalweg/data/images';
import { imagesOf } from '../images/index.js';
import { type LoadOptions, load } from '../load.js';
import type { SampleOptions } from '../model.js';
import { isRecord, must } from '../settings.js';

export interface PipelineOptions extends Omit<SampleOptions, 'given' | 'temperature'> {
  /** How many images. Default 1. */
  count?: number;
}

export interface Pipeline extends Owner {
  /** A PNG file for each image. */
  sample(options?: PipelineOptions): Promise<Uint8Array[]>;
}

/** From prompts to PNG files, with the saved model of a `text-to-image` fit. */
export async function loadPipeline(
  bytes: Uint8Array,
  { name = 'loadPipeline', ...rest }: LoadOptions = {},
): Promise<Pipeline> {
  const model = await load(bytes, { name, ...rest });
  if (model.kind !== 'text-to-image') {
    model.dispose();
    throw new ThalwegError(
      `${name}: a pipeline needs a model of kind text-to-image, got ${model.kind}. Open it with load.`,
    );
  }
  const sample = async (options: PipelineOptions = {}): Promise<Uint8Array[]> => {
    must("an object, such as { prompt: 'a red dress' }", isRecord)('sample', { options });
    const { count = 1, ...settings } = options;
    const table = await model.sample(count, settings);
    return imagesOf(model, table).map((image) => encodePng(image));
  };
  return owner({ sample }, () => model.dispose());
}
