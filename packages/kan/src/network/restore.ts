import { type NamedTensors, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { build } from '../build.js';
import { requireList, requireObject } from '../check.js';
import { restoreLayer } from '../kinds.js';
import { assembleKan, type Kan, type KanDescription } from './network.js';
import { createNodes } from './nodes.js';

const CALLER = 'restoreKan';

/** The network that has this `description` and these `parameters`. The tensors stay the caller's. */
export function restoreKan(description: KanDescription, tensors: NamedTensors): Kan {
  requireObject(CALLER, 'description', description);
  requireObject(CALLER, 'tensors', tensors);
  const { inputs, columns, stages, ...rest } = description;
  requireNoOtherOptions(CALLER, rest);
  requireList(CALLER, 'stages', stages, 1);
  const under = (prefix: string): NamedTensors =>
    Object.fromEntries(
      Object.entries(tensors)
        .filter(([path]) => path.startsWith(prefix))
        .map(([path, tensor]) => [path.slice(prefix.length), tensor]),
    );

  return build((hold) => {
    const parts = stages.map((stage, l) => {
      requireObject(CALLER, `stages[${l}]`, stage);
      const { layer, symbolic, nodes, ...others } = stage;
      requireNoOtherOptions(`${CALLER}, stages[${l}]`, others);
      if (symbolic !== undefined) requireOneOf(['symbolic'])(CALLER, { 'symbolic.kind': symbolic?.kind });
      return {
        layer: hold(restoreLayer(layer, under(`layers.${l}.`))),
        symbolic: symbolic && hold(restoreLayer(symbolic, under(`symbolic.${l}.`))),
        nodes: hold(createNodes(`${CALLER}, nodes.${l}`, nodes, under(`nodes.${l}.`))),
      };
    });
    const network = assembleKan(CALLER, parts, { inputs, columns });
    const extra = Object.keys(tensors).find((path) => !Object.hasOwn(network.parameters, path));
    if (extra !== undefined) throw new ThalwegError(`${CALLER}: the network has no parameter ${extra}.`);
    const absent = Object.keys(network.parameters).find((path) => !Object.hasOwn(tensors, path));
    if (absent !== undefined) throw new ThalwegError(`${CALLER}: the parameter ${absent} is missing.`);
    return network;
  });
}
