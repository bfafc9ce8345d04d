// The messages of onnx.proto that we write, as protocol buffers. The numbers are those of their fields.

/** The pieces of a message, which are joined once, at the end. */
export type Message = readonly Uint8Array[];

/** Each type's number in ONNX, and its values as they are stored. */
export const TYPES = {
  float32: { code: 1, pack: (values) => Float32Array.from(values) },
  int32: { code: 6, pack: (values) => Int32Array.from(values) },
  int64: { code: 7, pack: (values) => BigInt64Array.from(Array.from(values, BigInt)) },
  string: { code: 8, pack: undefined },
  bool: { code: 9, pack: (values) => Uint8Array.from(values) },
  float64: { code: 11, pack: (values) => Float64Array.from(values) },
} satisfies Record<OnnxType, { code: number; pack?: (values: ArrayLike<number>) => ArrayBufferView }>;

/** The type of an ONNX value's elements. */
export type OnnxType = 'float32' | 'int32' | 'int64' | 'string' | 'bool' | 'float64';

/** An axis with a name has any length. */
export type OnnxShape = readonly (number | string)[];

/** The attributes of an ONNX node, by name. */
export type OnnxAttributes = Readonly<Record<string, number | readonly number[]>>;

const IR_VERSION = 9;
/** The first in which `Equal` takes strings. */
const OPSET = 19;
const ATTRIBUTE_TYPES = { int: 2, ints: 7 };

function varint(value: number): number[] {
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest >= 128n; rest >>= 7n) bytes.push(Number(rest & 127n) + 128);
  return [...bytes, Number(rest)];
}

const lengthOf = (message: Message): number => message.reduce((total, { length }) => total + length, 0);
const integer = (field: number, value: number): Message => [
  Uint8Array.of(...varint(field * 8), ...varint(value)),
];
const text = (field: number, value: string): Message => nested(field, [new TextEncoder().encode(value)]);

function nested(field: number, ...parts: Message[]): Message {
  const message = parts.flat();
  return [Uint8Array.of(...varint(field * 8 + 2), ...varint(lengthOf(message))), ...message];
}

export function initializer(
  name: string,
  type: OnnxType,
  values: ArrayLike<number> | readonly string[],
  shape: readonly number[],
): Message {
  const { code, pack } = TYPES[type];
  const data = pack
    ? nested(9, [new Uint8Array(pack(values as ArrayLike<number>).buffer)])
    : (values as readonly string[]).flatMap((value) => text(6, value));
  return nested(5, ...shape.map((length) => integer(1, length)), integer(2, code), text(8, name), data);
}

export function node(
  operator: string,
  inputs: readonly string[],
  output: string,
  attributes: OnnxAttributes,
): Message {
  const listed = Object.entries(attributes).map(([name, value]) =>
    typeof value === 'number'
      ? nested(5, text(1, name), integer(3, value), integer(20, ATTRIBUTE_TYPES.int))
      : nested(5, text(1, name), ...value.map((item) => integer(8, item)), integer(20, ATTRIBUTE_TYPES.ints)),
  );
  return nested(
    1,
    inputs.flatMap((input) => text(1, input)),
    text(2, output),
    text(4, operator),
    ...listed,
  );
}

export function port(side: 'input' | 'output', name: string, type: OnnxType, shape: OnnxShape): Message {
  const axes = shape.map((axis) => nested(1, typeof axis === 'number' ? integer(1, axis) : text(2, axis)));
  const tensorType = nested(1, integer(1, TYPES[type].code), nested(2, ...axes));
  return nested(side === 'input' ? 11 : 12, text(1, name), nested(2, tensorType));
}

/** The file of the graph that has these nodes, initializers and ports. */
export function modelFile(parts: readonly Message[]): Uint8Array {
  const graph = nested(7, parts.flat(), text(2, 'thalweg'));
  const model = [integer(1, IR_VERSION), text(2, 'thalweg'), graph, nested(8, integer(2, OPSET))].flat();
  const file = new Uint8Array(lengthOf(model));
  let at = 0;
  for (const piece of model) {
    file.set(piece, at);
    at += piece.length;
  }
  return file;
}
