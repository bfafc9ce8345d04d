import { Chooser } from '../support/builder.js';
import { encode, type Run } from './assembler.js';

const EDGES = [0, 1, -1, 2, 7, 8, 9, 16, 63, 64, 65, 2 ** 14, 2 ** 16, 2 ** 30, 2 ** 31 - 1, -(2 ** 31)];
const [LOOP] = encode('loop', []);
const MAX_ITERATIONS = 12;

/** A loop of 2³¹ iterations is valid, and too slow for a test. This finds loops the way that the machine does. */
function shortenLoops(code: Int32Array, program = 0, end = code.length) {
  const [, inputCount, outputCount] = code.subarray(program);
  if (!(inputCount >= 0 && outputCount >= 0)) return;
  for (let at = program + 4 + inputCount + outputCount; at < end && code[at + 1] >= 2; at += code[at + 1]) {
    const [opcode, length, count, , , , carries, inputs, outputs] = code.subarray(at, at + 9);
    if (opcode !== LOOP || !(Math.min(carries, inputs, outputs) >= 0)) continue;
    code[at + 2] = Math.min(count, MAX_ITERATIONS);
    shortenLoops(code, at + 9 + 6 * carries + 3 * (inputs + outputs), Math.min(end, at + length));
  }
}

function mutate(run: Run, chooser: Chooser, name: string): Run {
  let code = run.code.slice();
  const buffers = [...run.buffers];
  // Most zeros pad an operand's shape, and changing them tests nothing.
  const position = () => {
    const [first, second] = [0, 1].map(() => chooser.between(0, code.length - 1));
    return code[first] === 0 ? second : first;
  };
  const nudge = () => {
    code[position()] += chooser.oneOf([1, -1, 1, -1, 2, 16]);
  };
  const replace = () => {
    code[position()] = chooser.oneOf([
      chooser.oneOf(EDGES),
      chooser.between(-(2 ** 31), 2 ** 31 - 1),
      code[position()],
      -code[position()],
    ]);
  };
  // An extent stands in several places, and the checks behind the first are reached only if they agree.
  const replaceEverywhere = () => {
    const old = code[position()];
    const value = chooser.oneOf([old + 1, old - 1, chooser.oneOf(EDGES)]);
    const firstInstruction = 2 + run.buffers.length;
    code = code.map((word, i) => (word === old && i >= firstInstruction ? value : word));
  };
  const shortenBuffer = () => {
    const i = chooser.between(0, buffers.length - 1);
    buffers[i] = buffers[i].slice(0, chooser.oneOf([0, -1, -1]));
    if (i !== 1 && chooser.chance(0.7)) code[i === 0 ? 0 : 2 + i] = buffers[i].length;
  };
  const spoilData = () => {
    const i = chooser.between(0, buffers.length - 1);
    buffers[i] = buffers[i].slice();
    buffers[i][chooser.between(0, buffers[i].length - 1)] = chooser.oneOf(EDGES);
  };
  const resizeCode = () => {
    const at = position();
    code = Int32Array.of(
      ...code.subarray(0, at),
      ...code.subarray(chooser.oneOf([at + 1, at - 1, code.length])),
    );
  };

  const changes = [
    nudge,
    nudge,
    nudge,
    replace,
    replace,
    replaceEverywhere,
    shortenBuffer,
    spoilData,
    resizeCode,
  ];
  for (let left = chooser.oneOf([1, 1, 1, 2, 3]); left > 0; left--) chooser.oneOf(changes)();
  shortenLoops(code);
  return { ...run, name, code, buffers };
}

/** Variations of each run, a few words away from it. They share its unchanged buffers. */
export function mutations(runs: readonly Run[], { seed, each }: { seed: number; each: number }): Run[] {
  const chooser = new Chooser(seed);
  return runs.flatMap((run) =>
    Array.from({ length: each }, (_, i) => mutate(run, chooser, `mutation ${i} of ${run.name}`)),
  );
}
