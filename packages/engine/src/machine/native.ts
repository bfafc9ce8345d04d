import { requireOneOf } from '@thalweg/core/internal';
import type { Words } from '../graph/node.js';
import { failure, type Machine, parseOperationNames, serveHost } from './machine.js';

/** The exports of kernels/hosts/addon.cc. */
export interface Addon {
  readonly variants: string;
  readonly operationNames: string;
  run(
    variant: number,
    threads: number,
    code: Int32Array,
    buffers: readonly Words[],
    callHost: (index: number, frame: number) => void,
  ): number[] | undefined;
}

/** The addon skips to the arena's first whole cache line. */
const ALIGNMENT_SLACK = 16;

/** The instruction sets that the addon has and this processor can run, fastest first. */
export function instructionSetsOf({ variants }: Addon): string[] {
  return variants.trim().split(' ');
}

export function nativeMachine(addon: Addon, threads: number, wanted?: string): Machine {
  const available = instructionSetsOf(addon);
  const instructionSet = wanted ?? available[0];
  requireOneOf(available)('init', { instructionSet });
  const variant = available.indexOf(instructionSet);

  // All plans share one arena. While it is in use, a plan that a host task runs gets another.
  let idle: Int32Array | undefined;
  return {
    kind: 'native',
    instructionSet,
    threads,
    names: parseOperationNames(addon.operationNames),
    run({ code, literals, arenaSize, hosts }, inputs, outputs) {
      const size = arenaSize + ALIGNMENT_SLACK;
      const arena = idle && idle.length >= size ? idle : new Int32Array(size);
      idle = undefined;
      try {
        const outcome = addon.run(
          variant,
          threads,
          code,
          [arena, literals, ...inputs, ...outputs],
          (index, frame) => serveHost(hosts[index], () => arena, frame),
        );
        if (outcome) throw failure(outcome);
      } finally {
        idle = arena;
      }
    },
    stop() {
      idle = undefined;
    },
  };
}
