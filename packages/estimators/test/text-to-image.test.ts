import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromRecords } from '@thalweg/data';
import { decodeImage } from '@thalweg/data/images';
import { init } from '@thalweg/tensor';
import { afterAll, describe, expect, test } from 'vitest';
import { fit, loadPipeline } from '../src/index.js';
import { bars, TINY } from './text-to-image-support.js';

await init({ threads: 1 });

const kind = 'text-to-image';
const saved = (name) =>
  readFileSync(
    join(import.meta.dirname, '../../../apps/cli/test/fixtures/format-1', name, 'model.safetensors'),
  );

describe('a pipeline', async () => {
  const pipeline = await loadPipeline(saved(kind));
  afterAll(() => pipeline.dispose());
  // The fixture is hardly trained, so it takes strong guidance for a prompt to show.
  const base = { prompt: 'a bar down', steps: 2, guidance: 200 };

  test('gives PNGs of the size asked for, each the same whatever the count', async () => {
    const [[alone], many] = [await pipeline.sample(1, base), await pipeline.sample(17, base)];
    expect([many.length, many[0]]).toEqual([17, alone]);
    expect(many[16]).not.toEqual(alone);
    const [wide] = await pipeline.sample(1, { ...base, size: [3, 7] });
    expect(await decodeImage(wide)).toMatchObject({ height: 3, width: 7, channels: 1 });
  });

  test('heeds the seed and each prompt, and passes over unknown words with a notice', async () => {
    const [usual, notices] = [await pipeline.sample(1, base), []];
    for (const change of [
      { seed: 1 },
      { prompt: 'a bar across' },
      { negativePrompt: 'across' },
      { guidance: 9 },
    ])
      expect(await pipeline.sample(1, { ...base, ...change })).not.toEqual(usual);
    const onNotice = (notice) => notices.push(notice);
    expect(await pipeline.sample(1, { ...base, prompt: 'A long BAR, down', onNotice })).toEqual(usual);
    expect(notices).toEqual([expect.stringContaining('does not know: "long"')]);
  });

  test.each([
    [
      { prompt: 'zebra' },
      'knows no word of the prompt "zebra". Use words of its captions: a, bar, across, down',
    ],
    [{ prompt: '', guidance: 2 }, 'guidance needs a prompt'],
    [{ negativePrompt: 'across', guidance: 1 }, 'a negative prompt does nothing at guidance 1'],
    [{ size: [1000, 1000] }, 'Ask for a smaller size'],
    [{ size: 8 }, 'size must be [height, width]'],
    [{ size: [100, 100], count: 20_000 }, 'at most 10000 images'],
    [{ given: { caption: 'a bar' } }, 'Give a prompt'],
    [{ temperature: 2 }, 'takes no temperature'],
  ])('refuses %j', ({ count = 1, ...change }, message) =>
    expect(pipeline.sample(count, { ...base, ...change })).rejects.toThrow(message),
  );

  test('refuses a model of another kind', () =>
    expect(loadPipeline(saved('mlp'))).rejects.toThrow('got mlp'));
});

test.each([
  [() => ({}), {}, 'needs captions'],
  [() => ({ title: 'a', owner: 'b' }), {}, 'Set model.captionColumn to one of "title", "owner"'],
  [() => ({ caption: '?!' }), {}, 'no caption has a word'],
  [(i) => ({ label: i % 3 }), { classNames: ['a', 'b'] }, 'names the labels 0 to 1, and "label" holds "2"'],
  [undefined, { textEncoder: 'distilbert' }, 'needs the pretrained option'],
  [undefined, { pretrainedDir: 'models' }, 'model.pretrainedDir is for DistilBERT'],
  [undefined, { features: 12 }, 'features must be a multiple of 8'],
])('a fit refuses what it cannot learn from (%#)', (describeRow, model, message) =>
  expect(fit(bars(describeRow), { kind, settings: { model: { ...TINY, ...model } } })).rejects.toThrow(
    message,
  ),
);

test('a fit refuses a table that has no images', () =>
  expect(fit(tableFromRecords([{ x: 1, caption: 'a' }]), { kind })).rejects.toThrow('learns from images'));
