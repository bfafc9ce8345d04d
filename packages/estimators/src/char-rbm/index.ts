import * as tf from '@tensorflow/tfjs-core';
import { createTextCodec, type TextCodec, type TextCodecOptions, textRbm } from '@thalweg/boltzmann';
import { key } from '@thalweg/tensor';
import type { Estimator, Kind } from '../kind.js';
import type { ModelFile } from '../model-file.js';
import { charRbmEstimator } from './estimator.js';
import { fitCharRbm } from './fit.js';
import { describe, sections } from './report.js';
import { type CharRbmSettings, schema } from './settings.js';

function readCodec(file: ModelFile): TextCodec {
  try {
    return createTextCodec(file.preprocessing as TextCodecOptions);
  } catch {
    throw file.damaged('its alphabet or length is not valid');
  }
}

function restore(file: ModelFile, settings: CharRbmSettings): Estimator {
  const { summary, columns } = file;
  const missing = ['logZ', 'logZError'].find((name) => summary[name] === undefined);
  if (missing) throw file.damaged(`its summary has no ${missing}`);
  const codec = readCodec(file);
  const [visible, hidden] = [codec.maxLength * codec.symbols, settings.model.hiddenDims[0]];
  const read = (name: string, shape: number[]): Float32Array => Float32Array.from(file.tensor(name, shape));
  const shapes = { weight: [visible, hidden], visibleBias: [visible], hiddenBias: [hidden] };
  const weights = Object.entries(shapes).map(([name, shape]) => ({ name, shape, values: read(name, shape) }));
  const independentBias = read('independentBias', [visible]);
  const text = textRbm({ key: key(0), codec, hidden });
  for (const { name, shape, values } of weights)
    tf.tidy(() => text.machine.parameters[name].assign(tf.tensor(values, shape)));
  const { samplingSteps } = settings.model;
  return charRbmEstimator({ column: columns[0], text, independentBias, samplingSteps, summary });
}

/** A restricted Boltzmann machine for short lines of text, such as names. */
export const charRbm: Kind<CharRbmSettings> = {
  schema,
  isSupervised: false,
  fit: fitCharRbm,
  restore,
  describe,
  sections,
};
