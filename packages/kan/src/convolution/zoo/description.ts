import { ThalwegError } from '@thalweg/core';
import {
  requireFraction,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import type { Dimensions } from '@thalweg/layers/convolution';
import { requireList } from '../../check.js';
import { type ConvKanEdges, describeEdges, type EdgeOptions } from '../edges.js';
import { type ConvArchitectureName, convArchitectureNames } from './table.js';

/** The architecture and sizes of a convolutional KAN. */
export interface ConvKanLayout {
  /** Default `simple`. */
  readonly architecture: ConvArchitectureName;
  /** Default 2. */
  readonly dimensions: Dimensions;
  /** The channels of an image. */
  readonly inputs: number;
  readonly outputs: number;
  /** The width of each stage. Default [8, 16, 32, 64] for `simple`, and else [8, 16, 32]. */
  readonly channels: readonly number[];
  /** In each stage. Default 2 for `vgg` and `densenet`, and else 1. */
  readonly blocks: number;
  /** Default 3. */
  readonly kernelSize: number;
  /** Of every KAN layer but the first. Default 1. */
  readonly groups: number;
  /** The share of the last features that training leaves out. Default 0. */
  readonly dropout: number;
  /** `mixture` only. Default 4. */
  readonly experts?: number;
  /** `mixture` only: how many experts each image gets. Default 2, or 1 of two experts. */
  readonly activeExperts?: number;
}

/** Plain data from which `convKan` makes the same network again. */
export type ConvKanDescription = ConvKanLayout & ConvKanEdges;

/** A network's inputs and outputs, and any of its other settings. */
export type ConvKanChoice = Pick<ConvKanLayout, 'inputs' | 'outputs'> & Partial<ConvKanLayout> & EdgeOptions;

const MOST_STAGES = 12;
const MOST = { blocks: 32, experts: 32, kernelSize: 15 };

function requireAtMost(caller: string, name: string, value: number, most: number): void {
  requirePositiveCount(caller, { [name]: value });
  if (value > most) throw new ThalwegError(`${caller}: ${name} must be from 1 to ${most}, got ${value}.`);
}

type Experts = Pick<ConvKanLayout, 'experts' | 'activeExperts'>;

function describeExperts(
  caller: string,
  { experts = 4, activeExperts = experts > 2 ? 2 : 1 }: Experts,
): Experts {
  requireAtMost(caller, 'experts', experts, MOST.experts);
  requireAtMost(caller, 'activeExperts', activeExperts, experts);
  return { experts, activeExperts };
}

/** Checks the options, and fills in the defaults of their architecture and basis. */
export function describeConvKan(caller: string, choice: ConvKanChoice): ConvKanDescription {
  // Instance norm gives every image the same mean and variance, which leaves little for a mean over space to read.
  const { edges, rest: layout } = describeEdges(caller, { ...choice, norm: choice.norm ?? 'batch' });
  const {
    architecture = 'simple',
    dimensions = 2,
    inputs,
    outputs,
    channels = architecture === 'simple' ? [8, 16, 32, 64] : [8, 16, 32],
    blocks = architecture === 'vgg' || architecture === 'densenet' ? 2 : 1,
    kernelSize = 3,
    groups = 1,
    dropout = 0,
    experts,
    activeExperts,
    ...rest
  } = layout;
  requireNoOtherOptions(caller, rest);
  requireOneOf(convArchitectureNames)(caller, { architecture });
  requireOneOf([1, 2, 3])(caller, { dimensions });
  requirePositiveCount(caller, { inputs, outputs, groups });
  requireFraction(caller, { dropout });
  requireList(caller, 'channels', channels, 1);
  requireAtMost(caller, 'the length of channels', channels.length, MOST_STAGES);
  for (const [s, width] of channels.entries()) requirePositiveCount(caller, { [`channels[${s}]`]: width });
  requireAtMost(caller, 'blocks', blocks, MOST.blocks);
  requireAtMost(caller, 'kernelSize', kernelSize, MOST.kernelSize);
  if (architecture !== 'mixture' && (experts ?? activeExperts) !== undefined)
    throw new ThalwegError(`${caller}: ${architecture} has no experts. Leave them out, or choose mixture.`);
  return {
    ...{
      architecture,
      dimensions,
      inputs,
      outputs,
      channels: [...channels],
      blocks,
      kernelSize,
      groups,
      dropout,
    },
    ...(architecture === 'mixture' && describeExperts(caller, { experts, activeExperts })),
    ...edges,
  };
}
