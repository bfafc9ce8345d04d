// Rewrites a plan so that JavaScript is called between its instructions. It reads the layout of kernels/vm/format.h.
import { instruction } from './encode.js';
import type { Plan } from './plan.js';

const PROGRAM_HEADER = 4;
const [LOOP] = instruction('loop', []);
const LOOP_HEADER = 9;
const CARRY_WORDS = 6;
const PORT_WORDS = 3;

/** Told which line of the listing has just ended and which is about to begin. A body's two ends have only one. */
export type Probe = (ended: number | undefined, begins: number | undefined) => void;

/** The same plan with a host call before, between and after the instructions of each of its scopes. */
export function withProbes(plan: Plan, probe: Probe): Plan {
  const { code } = plan;
  const hosts = [...plan.hosts];
  let nextLine = 0;

  const between = (ended: number | undefined, begins: number | undefined): number[] => {
    const compute = (): [] => {
      probe(ended, begins);
      return [];
    };
    const count = hosts.push({ task: { name: 'probe', compute }, inputs: [], results: [] });
    return instruction('host', [count - 1]);
  };

  const loop = (start: number): number[] => {
    const [carries, inputs, outputs] = code.subarray(start + LOOP_HEADER - 3);
    const body = start + LOOP_HEADER + CARRY_WORDS * carries + PORT_WORDS * (inputs + outputs);
    return instruction('loop', [...code.subarray(start + 2, body), ...program(body)]);
  };

  const program = (start: number): number[] => {
    const [frameSize, inputs, outputs, count] = code.subarray(start);
    let at = start + PROGRAM_HEADER + inputs + outputs;
    const parts = [[frameSize, inputs, outputs, 2 * count + 1, ...code.subarray(start + PROGRAM_HEADER, at)]];
    let ended: number | undefined;
    for (let i = 0; i < count; i++) {
      const line = nextLine++;
      const end = at + code[at + 1];
      parts.push(between(ended, line), code[at] === LOOP ? loop(at) : [...code.subarray(at, end)]);
      [ended, at] = [line, end];
    }
    return [...parts, between(ended, undefined)].flat();
  };

  return { ...plan, code: Int32Array.from(program(0)), hosts };
}
