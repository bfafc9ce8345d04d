import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { type ActivationName, activationNames } from '@thalweg/layers';
import { requireInterval } from '../check.js';
import type { LayerDescription } from '../layer.js';
import { BASES, type BasisName, type BasisSettings, basisNames } from './table.js';
import { WAVELETS } from './wavelets.js';

/** It has only the settings of its kind. */
export interface BasisDescription extends LayerDescription, Partial<BasisSettings> {
  readonly kind: BasisName;
  /** Each edge adds `baseWeight` times this function of its input. Null for none. */
  readonly baseActivation: ActivationName | null;
}

/** A basis layer's kind and size, and any of its other settings. */
export type BasisChoice = Pick<BasisDescription, 'kind' | 'inputs' | 'outputs'> & Partial<BasisDescription>;

const LARGEST_SIZE = 1000;

/** Checks the options, and fills in the defaults of their kind. */
export function describeBasis(caller: string, choice: BasisChoice): BasisDescription {
  const {
    kind,
    inputs,
    outputs,
    frozen = [],
    baseActivation: chosen,
    size,
    range,
    wavelet,
    ...rest
  } = choice;
  requireOneOf(basisNames)(caller, { kind });
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { inputs, outputs });
  const { defaults, leastSize = 1, baseActivation: usual } = BASES[kind];
  const baseActivation = chosen === undefined ? usual : chosen;
  if (baseActivation !== null) requireOneOf(activationNames)(caller, { baseActivation });

  const given = Object.entries({ size, range, wavelet }).filter(([, value]) => value !== undefined);
  const stray = given.find(([name]) => !(name in defaults));
  if (stray) {
    throw new ThalwegError(
      `${caller}: the ${kind} basis has no option "${stray[0]}". It takes ${Object.keys(defaults).join(' and ')}.`,
    );
  }
  if (range !== undefined) requireInterval(caller, 'range', range);
  if (wavelet !== undefined) requireOneOf(Object.keys(WAVELETS))(caller, { wavelet });
  if (size !== undefined) {
    requirePositiveCount(caller, { size });
    if (size < leastSize || size > LARGEST_SIZE) {
      throw new ThalwegError(`${caller}: size must be from ${leastSize} to ${LARGEST_SIZE}, got ${size}.`);
    }
  }
  return { kind, inputs, outputs, frozen, baseActivation, ...defaults, ...Object.fromEntries(given) };
}
