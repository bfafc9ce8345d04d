import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireCount, requireFinite, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import type { KanLayer } from '../layer.js';
import { unroll } from './circuit.js';
import { CIRCUIT_TENSORS, type QuantumDescription, requireQuantum } from './description.js';
import { bindAngles, encode } from './simulate.js';

/** The options of {@link exportOpenQasm}. */
export interface ExportOpenQasmOptions {
  /** The edge's ends, counted from 0. */
  input: number;
  output: number;
  /** The value of the edge's input. Without it, the program has an input named `x_in`. */
  x?: number;
  /** Default 3. Version 2 has no inputs, and so needs `x`. */
  version?: 2 | 3;
}

const CALLER = 'exportOpenQasm';
/** Not `x`, which names a gate. */
const INPUT = 'x_in';

const DIALECTS = {
  2: {
    header: ['OPENQASM 2.0;', 'include "qelib1.inc";'],
    registers: ['qreg q[1];', 'creg c[1];'],
    measure: 'measure q[0] -> c[0];',
  },
  3: {
    header: ['OPENQASM 3.0;', 'include "stdgates.inc";'],
    registers: ['qubit[1] q;', 'bit[1] c;'],
    measure: 'c[0] = measure q[0];',
  },
};

/** Always with a decimal point, which version 2 needs before an exponent. */
function literal(value: number): string {
  return String(value).replace(/^(-?\d+)(e|$)/, '$1.0$2');
}

function addend(value: number, factor = ''): string {
  return value === 0 ? '' : ` ${value < 0 ? '-' : '+'} ${literal(Math.abs(value))}${factor}`;
}

function uploadExpression(weight: number, bias: number, isAcos: boolean): string {
  const u = `${weight === 1 ? '' : `${literal(weight)} * `}${INPUT}${addend(bias)}`;
  return isAcos ? `arccos(${u})` : u;
}

/** The numbers that each tensor holds for one edge. */
function edgeValues(
  layer: KanLayer<QuantumDescription>,
  input: number,
  output: number,
): Record<string, number[]> {
  const { groups } = layer.description;
  return Object.fromEntries(
    Object.entries(layer.parameters).map(([name, tensor]) => {
      const at =
        groups !== undefined && CIRCUIT_TENSORS.includes(name) ? [input % groups, 0] : [input, output];
      const values = [...tf.tidy(() => tf.slice(tensor, at, [1, 1]).dataSync())];
      for (const value of values) requireFinite(CALLER, { [`the edge's ${name}`]: value });
      return [name, values];
    }),
  );
}

/** The edge's circuit as an OpenQASM program. A comment in it gives the edge's value from the measured frequencies. */
export function exportOpenQasm(
  layer: KanLayer,
  { input, output, x, version = 3, ...rest }: ExportOpenQasmOptions,
): string {
  requireQuantum(CALLER, layer);
  requireCount(CALLER, { input, output });
  requireOneOf([2, 3])(CALLER, { version });
  requireNoOtherOptions(CALLER, rest);
  if (x !== undefined) requireFinite(CALLER, { x });
  else if (version === 2)
    throw new ThalwegError(`${CALLER}: OpenQASM 2 has no inputs. Give x, or use version 3.`);
  if (input >= layer.inputs || output >= layer.outputs) {
    throw new ThalwegError(
      `${CALLER}: input must be below ${layer.inputs} and output below ${layer.outputs}, got ${input} and ${output}.`,
    );
  }

  const { circuit, repetitions, measurement, baseActivation } = layer.description;
  const {
    angles,
    preWeight,
    preBias,
    mask,
    postWeight = [1],
    postBias = [0],
    baseWeight = [0],
  } = edgeValues(layer, input, output);
  const operations = unroll(circuit, repetitions);
  const gates = bindAngles(operations, { angles, preWeight, preBias }, (...upload) =>
    x === undefined ? uploadExpression(...upload) : (encode(x, ...upload) as number),
  ).map((angle, i) => {
    const argument = typeof angle === 'number' ? literal(angle) : angle;
    return `${operations[i].gate}${argument === undefined ? '' : `(${argument})`} q[0];`;
  });
  const readout = measurement === 'exact' ? 'p0 - p1' : 'sqrt(p0) - sqrt(p1)';
  const base = addend(mask[0] * baseWeight[0], ` * ${baseActivation}(${INPUT})`);
  const { header, registers, measure } = DIALECTS[version];
  return [
    ...header,
    `// The edge from input ${input} to output ${output}${x === undefined ? '' : `, at ${INPUT} = ${x}`}. p0 and p1 are the probabilities of 0 and 1.`,
    `// value = ${literal(mask[0] * postWeight[0])} * (${readout}${addend(postBias[0])})${base}`,
    ...(x === undefined ? [`input float[64] ${INPUT};`] : []),
    ...registers,
    ...gates,
    measure,
    '',
  ].join('\n');
}
