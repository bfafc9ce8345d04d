import { type Architect, densenet, resnet, simple, vgg } from './classifiers.js';
import { mixture } from './mixture.js';
import { u2net, unet } from './unets.js';

/** An architecture that {@link convKan} can build. */
export type ConvArchitectureName = 'simple' | 'vgg' | 'resnet' | 'densenet' | 'unet' | 'u2net' | 'mixture';

export const ARCHITECTURES: Readonly<Record<ConvArchitectureName, Architect>> = {
  simple,
  vgg,
  resnet,
  densenet,
  unet,
  u2net,
  mixture,
};

/** Every {@link ConvArchitectureName}. */
export const convArchitectureNames = Object.keys(ARCHITECTURES) as readonly ConvArchitectureName[];
