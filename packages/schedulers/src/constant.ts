import type { Schedule } from '@thalweg/core';
import { requireFinite } from '@thalweg/core/internal';

/** s(t) = value. */
export function constant(value: number): Schedule {
  requireFinite('constant', { value });
  return () => value;
}
