// The runs that the sanitised and the cross-compiled kernels are given.
import fc from 'fast-check';
import { activeBackend, type EngineBackend } from '../../src/backend/backend.js';
import { startEngine } from '../../src/index.js';
import { Assembler, encode, type Run } from '../addon/assembler.js';
import { mutations } from '../addon/mutations.js';
import { randomRuns } from '../addon/random-runs.js';
import { runCompiled } from '../support/compare.js';
import { randomPrograms } from '../support/random-programs.js';

await startEngine({ backend: 'wasm', threads: 1 });
const backend = activeBackend() as EngineBackend;
const { machine } = backend;
const { names } = machine;

/** What the planner makes of random tfjs programs. A replay skips their host calls. */
function plannedRuns(): Run[] {
  const runs: Run[] = [];
  backend.machine = {
    ...machine,
    run(plan, inputs, outputs) {
      const given = [...inputs, ...outputs].map((words) => new Int32Array(words.slice().buffer));
      runs.push({
        name: `plan ${runs.length}: ${plan.listing.join('; ')}`,
        code: plan.code,
        buffers: [new Int32Array(plan.arenaSize), plan.literals, ...given],
        agreements: outputs.map(() => 'none'),
      });
      machine.run(plan, inputs, outputs);
    },
  };
  for (const program of fc.sample(randomPrograms(), { seed: 3, numRuns: 200 })) runCompiled(program);
  backend.machine = machine;
  return runs;
}

/**
 * An argMax that reads one word beyond its input, with no mask to hide that from AddressSanitizer. Only a machine
 * without its verifier runs it.
 */
function overreadingRun(): Run {
  const program = new Assembler();
  const addresses = [...program.input(new Int32Array(64)), ...program.output(1, 'none')];
  program.emit(encode('reduce', [names.reductions.indexOf('argMax'), 1, 65, 1, ...addresses]));
  return program.finish('overreading argMax');
}

export const assembled = randomRuns(names, { seed: 4, rounds: 10, largeShare: 0.15 });
export const planned = plannedRuns();
export const mutated = mutations(randomRuns(names, { seed: 5, rounds: 4, largeShare: 0 }), {
  seed: 6,
  each: 30,
});
export const overreading = overreadingRun();
