import { CUT_SHORT, type Lines, shown, wordsOf } from './lines.js';

export interface ValueType {
  readonly size: number;
  read(view: DataView, offset: number, isLittleEndian: boolean): number;
}

export interface Property {
  readonly name: string;
  readonly type: ValueType;
  /** For a list: the type of its length. */
  readonly length?: ValueType;
}

export interface Element {
  readonly name: string;
  readonly count: number;
  readonly line: number;
  readonly properties: Property[];
}

export const plyEncodings = [
  'ascii',
  'binary_little_endian',
  'binary_big_endian',
] as const satisfies readonly PlyEncoding[];

/** How the body of a PLY file is written. */
export type PlyEncoding = 'ascii' | 'binary_little_endian' | 'binary_big_endian';

const MOST_PROPERTIES = 1000;

const TYPES = new Map(
  (
    [
      ['char', 'Int8'],
      ['uchar', 'Uint8'],
      ['short', 'Int16'],
      ['ushort', 'Uint16'],
      ['int', 'Int32'],
      ['uint', 'Uint32'],
      ['float', 'Float32'],
      ['double', 'Float64'],
      ['int64', 'BigInt64'],
      ['uint64', 'BigUint64'],
    ] as const
  ).flatMap(([name, kind]) => {
    const getter = `get${kind}` as const;
    const type: ValueType = {
      size: Number(/\d+/.exec(kind)) / 8,
      read: (view, offset, isLittleEndian) => Number(view[getter](offset, isLittleEndian)),
    };
    return [name, kind.toLowerCase()].map((spelling) => [spelling, type] as const);
  }),
);

function propertyOf(words: readonly string[], lines: Lines): Property {
  const typeOf = (word: string): ValueType => {
    const type = TYPES.get(word);
    if (type) return type;
    throw lines.error(
      `a property's type must be one such as uchar, int, float or double, got ${shown(word)}.`,
    );
  };
  const isList = words[0] === 'list';
  if (words.length < (isList ? 4 : 2)) throw lines.error(`a property needs a type and a name. ${CUT_SHORT}`);
  if (isList) return { name: words[3], length: typeOf(words[1]), type: typeOf(words[2]) };
  return { name: words[1], type: typeOf(words[0]) };
}

/** Reads up to and with `end_header`. */
export function readHeader(lines: Lines): { encoding: PlyEncoding; elements: Element[] } {
  const magic = lines.next() ?? '';
  if (magic.toLowerCase() !== 'ply') throw lines.error(`a PLY file begins with ply, got ${shown(magic)}.`);
  let encoding: PlyEncoding | undefined;
  const elements: Element[] = [];
  for (let line = lines.next(); line !== 'end_header'; line = lines.next()) {
    if (line === undefined) throw lines.error(`it ends before end_header. ${CUT_SHORT}`);
    const [keyword, ...words] = wordsOf(line);
    const latest = elements.at(-1);
    if (keyword === 'format') {
      encoding = plyEncodings.find((name) => name === words[0]);
      if (!encoding)
        throw lines.error(
          `the format must be one of ${plyEncodings.join(', ')}, got ${shown(words[0] ?? '')}.`,
        );
    } else if (keyword === 'element') {
      const count = lines.count(words[1], "an element's count");
      elements.push({ name: words[0], count, line: lines.number, properties: [] });
    } else if (keyword === 'property' && latest) {
      if (latest.properties.push(propertyOf(words, lines)) > MOST_PROPERTIES)
        throw lines.error(`an element can have at most ${MOST_PROPERTIES} properties.`);
    } else if (keyword !== 'comment' && keyword !== 'obj_info') {
      throw lines.error(
        `expected a format, an element, one of its properties, a comment or end_header, got ${shown(line)}.`,
      );
    }
  }
  if (!encoding) throw lines.error('the header has no format line.');
  return { encoding, elements };
}
