// From a prompt to pixels.

import { type Key, ThalwegError } from '@thalweg/core';
import { dealOut, pacer } from '@thalweg/core/internal';
import { tableLimits } from '@thalweg/data';
import type { ImageSize } from '@thalweg/generative/text';
import { scoped } from '@thalweg/tensor';
import type { ModelSampleOptions } from '../model.js';
import { listed, quote } from '../table/columns.js';
import { type Painter, patchCount } from './painter.js';

type Request = Omit<ModelSampleOptions, 'seed'> & { readonly size: ImageSize };

const DEFAULT_GUIDANCE = 3;
/** Images are drawn in groups of about this many patches. */
const GROUP_PATCHES = 256;

/** Whether the text says anything. It refuses one of which the model understands nothing. */
function review(
  { model, language }: Painter,
  role: string,
  text: string,
  onNotice: Request['onNotice'],
): boolean {
  if (text.trim() === '') return false;
  const { known, unknown, isCut } = model.encoder.read(text);
  if (known.length === 0) {
    const wayOut =
      'tensors' in language
        ? 'Write it in words'
        : `Use words of its captions: ${listed(language.vocabulary, 20)}`;
    throw new ThalwegError(`sample: the model knows no word of the ${role} ${quote(text)}. ${wayOut}.`);
  }
  if (unknown.length > 0)
    onNotice?.(`The ${role} has words that the model does not know: ${listed(unknown.map(quote))}.`);
  if (isCut) onNotice?.(`The ${role} is longer than model.maxTokens, so its end is left out.`);
  return true;
}

/** The weight of guidance, once the prompts are known to suit the model and each other. */
function guidanceFor(painter: Painter, request: Request): number {
  const { prompt = '', negativePrompt = '', guidance, onNotice } = request;
  const hasPrompt = review(painter, 'prompt', prompt, onNotice);
  const hasNegative = review(painter, 'negative prompt', negativePrompt, onNotice);
  const knowsBlank = painter.model.conditionDropout > 0;
  const weight = guidance ?? (knowsBlank && (hasPrompt || hasNegative) ? DEFAULT_GUIDANCE : 1);
  const refuse = (cause: string): never => {
    throw new ThalwegError(`sample: ${cause}.`);
  };
  if (!knowsBlank && (weight !== 1 || hasNegative || !hasPrompt)) {
    refuse(
      'the model was trained without condition dropout, so it needs a prompt, and takes no guidance or negative ' +
        'prompt. Fit it with training.conditionDropout above 0',
    );
  }
  if (weight !== 1 && !hasPrompt && !hasNegative)
    refuse('guidance needs a prompt. Give one, or leave it out');
  if (weight === 1 && hasNegative) refuse('a negative prompt does nothing at guidance 1. Raise the guidance');
  return weight;
}

/** `[count, height, width, channels]`, from −1 to 1. Groups have one shape, so no image depends on the count. */
export async function paint(
  painter: Painter,
  key: Key,
  count: number,
  request: Request,
): Promise<Float32Array> {
  const { model, images } = painter;
  const { prompt = '', negativePrompt = '', steps, size, cluster, onProgress, signal } = request;
  const group = Math.ceil(
    GROUP_PATCHES / Math.max(16, patchCount('sample', painter, size, 'Ask for a smaller size.')),
  );
  const length = size[0] * size[1] * images.shape[2];
  if (count * length > tableLimits.cells) {
    throw new ThalwegError(
      `sample: one call draws at most ${Math.floor(tableLimits.cells / length)} images of this size, got ${count}. Draw in parts, with a seed for each.`,
    );
  }
  const guidance = guidanceFor(painter, request);
  const pixels = new Float32Array(count * length);
  const pace = pacer(signal);
  const draw = (chunk: number) => {
    const first = chunk * group;
    const values = scoped(() => {
      const [wanted, negative] = [prompt, negativePrompt].map((text) => model.encoder.prepare([text]));
      const steering = guidance === 1 ? {} : { guidance, negative };
      return model.generate(key, group, wanted, { steps, size, first, ...steering }).dataSync();
    });
    return { first, values };
  };
  for await (const { first, values } of dealOut(cluster, Math.ceil(count / group), draw)) {
    const done = Math.min(count, first + group);
    pixels.set(values.subarray(0, (done - first) * length), first * length);
    onProgress?.({ phase: 'sample', done, total: count });
    await pace();
  }
  if (pixels.every(Number.isFinite)) return pixels;
  throw new ThalwegError('sample: the images are not finite. Lower the guidance.', { code: 'diverged' });
}
