// The options of `sample` that only some kinds have.
import {
  type Requirement,
  requireNonNegative,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { must } from './checks.js';
import type { ModelSampleOptions } from './model.js';

const requireText = must('text', (value) => typeof value === 'string');
const isLength = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) > 0;

export const sampleSettings = {
  temperature: requirePositive,
  steps: requirePositiveCount,
  points: requirePositiveCount,
  guidance: requireNonNegative,
  prompt: requireText,
  negativePrompt: requireText,
  size: must(
    '[height, width] in pixels',
    (size) => Array.isArray(size) && size.length === 2 && size.every(isLength),
  ),
} as const satisfies { readonly [Name in keyof ModelSampleOptions]?: Requirement };

export type SampleSetting = keyof typeof sampleSettings;

export function isSampleSetting(name: string): name is SampleSetting {
  return Object.hasOwn(sampleSettings, name);
}
