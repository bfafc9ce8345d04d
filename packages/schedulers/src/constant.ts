import { requireFinite, type Schedule } from '@thalweg/core';

/** s(t) = value. */
export function constant(value: number): Schedule {
  requireFinite('constant', { value });
  return () => value;
}
