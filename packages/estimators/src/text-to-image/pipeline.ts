import { type Owner, owner, ThalwegError } from '@thalweg/core';
import { encodePng } from '@thalweg/data/images';
import { imagesFromTable } from '../images/index.js';
import { type LoadOptions, load } from '../load.js';
import type { ModelSampleOptions } from '../model.js';

/** The options of {@link Pipeline.sample}. */
export type PipelineOptions = Omit<ModelSampleOptions, 'given' | 'temperature'>;

/** A `text-to-image` model that gives PNG files. */
export interface Pipeline extends Owner {
  /** A PNG file for each of `count` images. */
  sample(count: number, options?: PipelineOptions): Promise<Uint8Array[]>;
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
  const sample = async (count: number, options: PipelineOptions = {}): Promise<Uint8Array[]> => {
    const table = await model.sample(count, options);
    return imagesFromTable(model, table).map((image) => encodePng(image));
  };
  return owner({ sample }, () => model.dispose());
}
