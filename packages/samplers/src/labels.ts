// The diagnostics of a sampler that is made of others are named after its parts, as in `walk.acceptance`.
import type { NamedTensors } from '@thalweg/core';

export function labelled(part: string, values: NamedTensors = {}): NamedTensors {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [`${part}.${name}`, value]));
}

/** Undoes {@link labelled}, and leaves out the other parts. */
export function unlabelled(part: string, values: NamedTensors = {}): NamedTensors {
  const own = Object.entries(values).filter(([label]) => label.startsWith(`${part}.`));
  return Object.fromEntries(own.map(([label, value]) => [label.slice(part.length + 1), value]));
}
