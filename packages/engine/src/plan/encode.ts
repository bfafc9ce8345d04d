// Writes instructions as kernels/vm/format.h lays them out.
import { denseLayout, type Layout, sizeOf } from '../graph/layout.js';
import type { Node, View } from '../graph/node.js';
import type { MapProgram, Step } from './map-program.js';

const OPCODES = ['map', 'pack', 'matmul', 'reduce', 'gather', 'scatter', 'loop', 'host', 'fused'] as const;
const MAX_RANK = 8;
const COMPOUND_STEPS = 5;
const MAX_FUSED_SETTINGS = 24;
const MAX_FUSED_ARGUMENTS = 8;

export const FRAME = 0;
export const LITERALS = 1;
export const FIRST_INPUT = 2;

export type Address = readonly [buffer: number, offset: number];

/** The names of the kernels' operations, in the order of their numbers. */
export interface OperationNames {
  readonly maps: readonly string[];
  readonly reductions: readonly string[];
  readonly fusedKernels: readonly string[];
}

export interface Encoding {
  readonly names: OperationNames;
  locate(node: Node, offset?: number): Address;
}

export function instruction(opcode: (typeof OPCODES)[number], fields: readonly number[]): number[] {
  return [OPCODES.indexOf(opcode), fields.length + 2].concat(fields);
}

function padded(words: readonly number[], length: number): number[] {
  return [...words, ...Array<number>(length - words.length).fill(0)];
}

/** As `Use` in kernels/vm/format.h. */
const USES = ['read', 'written', 'summed'] as const;

function operand(at: Address, use: (typeof USES)[number], { shape, strides }: Layout): number[] {
  return [...at, USES.indexOf(use), shape.length, ...padded(shape, MAX_RANK), ...padded(strides, MAX_RANK)];
}

function map({ names }: Encoding, size: number, operands: number[][], steps: readonly Step[]): number[] {
  // Each of the format's steps has a result and three arguments. The first of each fills the places left over.
  const encoded = steps.flatMap(({ operation, results, args }) =>
    Array.from({ length: results.length > 1 ? COMPOUND_STEPS : 1 }, (_, i) => [
      names.maps.indexOf(operation),
      results[i] ?? results[0],
      ...[0, 1, 2].map((j) => args[3 * i + j] ?? args[0]),
    ]),
  );
  return instruction('map', [size, operands.length, encoded.length].concat(operands.flat(), encoded.flat()));
}

function resultOperand(encoding: Encoding, node: Node): number[] {
  if (node.kind === 'piece')
    return operand(encoding.locate(node.whole, node.place.offset), 'written', node.place);
  if (node.kind !== 'partialSums') return operand(encoding.locate(node), 'written', denseLayout([node.size]));
  const { size, rows, width } = node;
  const layout = { offset: 0, shape: [size / width, rows, width], strides: [width, 0, 1] };
  return operand(encoding.locate(node), 'summed', layout);
}

export function encodeMap(encoding: Encoding, { size, reads, writes, steps }: MapProgram): number[] {
  const operands = [
    ...reads.map((view) => operand(encoding.locate(view.node, view.offset), 'read', view)),
    ...writes.map((node) => resultOperand(encoding, node)),
  ];
  return map(encoding, size, operands, steps);
}

/** Encodes a pack, matmul, reduce, gather, scatter or fused primitive. Only a matmul has an epilogue. */
export function encodeKernel(encoding: Encoding, node: Node, epilogue: readonly number[] = []): number[] {
  const at = ({ node: source, offset }: View): Address => encoding.locate(source, offset);
  const [a, b] = node.args;
  const result = encoding.locate(node);
  switch (node.kind) {
    case 'pack':
      return instruction('pack', [...a.shape, ...at(a), ...a.strides, ...result]);
    case 'matmul': {
      const columns = node.size / sizeOf(a.shape, 0, 2);
      const fields = [...a.shape, columns, ...at(a), ...a.strides, ...at(b), b.strides[0], ...result];
      return instruction('matmul', fields.concat(Number(epilogue.length > 0), epilogue));
    }
    case 'reduce': {
      const reduction = encoding.names.reductions.indexOf(node.operation);
      return instruction('reduce', [reduction, ...a.shape, ...at(a), ...result]);
    }
    case 'gather':
      return instruction('gather', [...a.shape, b.shape[1], ...at(a), ...at(b), ...result]);
    case 'scatter': {
      const [count, inner] = a.shape;
      return instruction('scatter', [node.size / inner, inner, count, ...at(a), ...at(b), ...result]);
    }
    case 'fused':
      return instruction('fused', [
        encoding.names.fusedKernels.indexOf(node.operation),
        ...padded(node.settings, MAX_FUSED_SETTINGS),
        ...padded(node.args.flatMap(at), 2 * MAX_FUSED_ARGUMENTS),
        ...result,
      ]);
    default:
      throw new Error(`A node of kind ${node.kind} is not a kernel.`);
  }
}
