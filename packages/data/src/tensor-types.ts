import { bfloat16, float8E4M3, float8E5M2, float16, type SmallFloat } from './small-floats.js';

/** The arrays whose elements are JavaScript numbers. */
export type TensorValues =
  Float64Array | Float32Array | Int32Array | Uint32Array | Int16Array | Uint16Array | Int8Array | Uint8Array;

/** The elements of a stored tensor. */
export type StoredValues = TensorValues | BigInt64Array | BigUint64Array;

interface ArrayType {
  new (buffer: ArrayBuffer): StoredValues;
  readonly BYTES_PER_ELEMENT: number;
}

/** How the elements of a tensor are laid out, little-endian, and the array that holds them in memory. */
export interface TensorType {
  readonly bytes: number;
  readonly arrayType: ArrayType;
  decode(buffer: ArrayBuffer): StoredValues;
  /** The elements as they are stored. `values` is an instance of `arrayType`. */
  encode(values: StoredValues): ArrayBufferView;
}

function native(arrayType: ArrayType): TensorType {
  return {
    bytes: arrayType.BYTES_PER_ELEMENT,
    arrayType,
    decode: (buffer) => new arrayType(buffer),
    encode: (values) => values,
  };
}

function widened({ bits, decode, encode }: SmallFloat): TensorType {
  const Codes = bits === 8 ? Uint8Array : Uint16Array;
  let decoded: Float32Array | undefined;
  return {
    bytes: Codes.BYTES_PER_ELEMENT,
    arrayType: Float32Array,
    decode(buffer) {
      decoded ??= new Float32Array(2 ** bits).map((_, code) => decode(code));
      const table = decoded;
      return new Float32Array(new Codes(buffer)).map((code) => table[code]);
    },
    encode: (values) => new Codes(values.length).map((_, at) => encode(values[at] as number)),
  };
}

const truth = (values: Uint8Array): Uint8Array => values.map((value) => (value ? 1 : 0));

/** By their names in safetensors. The first type with a given array is the one that the array implies. */
export const tensorTypes = {
  F64: native(Float64Array),
  F32: native(Float32Array),
  I64: native(BigInt64Array),
  U64: native(BigUint64Array),
  I32: native(Int32Array),
  U32: native(Uint32Array),
  I16: native(Int16Array),
  U16: native(Uint16Array),
  I8: native(Int8Array),
  U8: native(Uint8Array),
  BOOL: { ...native(Uint8Array), encode: (values) => truth(values as Uint8Array) },
  F16: widened(float16),
  BF16: widened(bfloat16),
  F8_E4M3: widened(float8E4M3),
  F8_E5M2: widened(float8E5M2),
} satisfies Record<Dtype, TensorType>;

/** The type of a stored tensor's elements, as safetensors names it. */
export type Dtype =
  | 'F64'
  | 'F32'
  | 'I64'
  | 'U64'
  | 'I32'
  | 'U32'
  | 'I16'
  | 'U16'
  | 'I8'
  | 'U8'
  | 'BOOL'
  | 'F16'
  | 'BF16'
  | 'F8_E4M3'
  | 'F8_E5M2';

export const dtypes = Object.keys(tensorTypes) as Dtype[];

export function impliedDtype(values: unknown): Dtype | undefined {
  return dtypes.find((dtype) => values instanceof tensorTypes[dtype].arrayType);
}
