// Writes instructions as kernels/vm/format.h lays them out.
import { collapse, denseLayout, type Layout, sizeOf } from '../graph/layout.js';
import type { Node, NodeOf, View } from '../graph/node.js';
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

function operand(at: Address, written: boolean, { shape, strides }: Layout): number[] {
  return [...at, Number(written), shape.length, ...padded(shape, MAX_RANK), ...padded(strides, MAX_RANK)];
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

export function encodeMap(encoding: Encoding, { size, reads, writes, steps }: MapProgram): number[] {
  const operands = [
    ...reads.map((view) => operand(encoding.locate(view.node, view.offset), false, view)),
    ...writes.map((node) => operand(encoding.locate(node), true, denseLayout([size]))),
  ];
  return map(encoding, size, operands, steps);
}

/** One copy for each piece, into its columns of the result. */
export function encodeConcat(encoding: Encoding, node: NodeOf<'concat'>): number[][] {
  const { rows } = node;
  let column = 0;
  return node.args.map((piece) => {
    const size = sizeOf(piece.shape);
    const place = collapse({ offset: column, shape: [rows, size / rows], strides: [node.size / rows, 1] });
    column += size / rows;
    const operands = [
      operand(encoding.locate(piece.node, piece.offset), false, collapse(piece)),
      operand(encoding.locate(node, place.offset), true, size > 1 ? place : denseLayout([1])),
    ];
    return map(encoding, size, operands, [{ operation: 'copy', results: [1], args: [0] }]);
  });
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
