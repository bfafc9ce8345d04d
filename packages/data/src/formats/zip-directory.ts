import { ByteReader, textOf } from './bytes.js';

export interface ZipEntry {
  readonly name: string;
  readonly isEncrypted: boolean;
  readonly method: number;
  readonly crc: number;
  /** The size that it declares to unpack to. */
  readonly size: number;
  readonly packed: Uint8Array;
}

const signatures = { entry: 0x02014b50, end: 0x06054b50, zip64Locator: 0x07064b50 };
const endBytes = 22;
const longestComment = 0xffff;
/** In place of a size or an offset, it says that the value is in the Zip64 field. */
const seeZip64 = 0xffffffff;

/** Lists a zip archive from its central directory, and unpacks nothing. */
export function zipDirectory(bytes: Uint8Array): ZipEntry[] {
  const reader = new ByteReader(bytes);
  function numberAt(offset: number, size: number): number {
    reader.offset = offset;
    return reader.unsigned(size);
  }

  let end = bytes.length - endBytes;
  const earliest = Math.max(0, end - longestComment);
  while (end >= earliest && numberAt(end, 4) !== signatures.end) end--;
  if (end < earliest) throw new Error('it is cut short');
  const end64 = end >= 20 && numberAt(end - 20, 4) === signatures.zip64Locator && numberAt(end - 12, 8);
  const count = end64 ? numberAt(end64 + 32, 8) : numberAt(end + 10, 2);
  let at = end64 ? numberAt(end64 + 48, 8) : numberAt(end + 16, 4);

  const entries: ZipEntry[] = [];
  while (entries.length < count) {
    if (numberAt(at, 4) !== signatures.entry) throw new Error('its list of files is broken');
    const [nameBytes, extraBytes, commentBytes] = [28, 30, 32].map((field) => numberAt(at + field, 2));
    reader.offset = at + 46;
    const name = textOf(reader.take(nameBytes));
    const zip64 = zip64Field(reader.take(extraBytes));
    const [size, packedSize, local] = [24, 20, 42]
      .map((field) => numberAt(at + field, 4))
      .map((value) => (value === seeZip64 ? zip64.unsigned(8) : value));
    const [flags, method, crc] = [numberAt(at + 8, 2), numberAt(at + 10, 2), numberAt(at + 16, 4)];
    reader.offset = local + 30 + numberAt(local + 26, 2) + numberAt(local + 28, 2);
    entries.push({
      name,
      isEncrypted: (flags & 1) === 1,
      method,
      crc,
      size,
      packed: reader.take(packedSize),
    });
    at += 46 + nameBytes + extraBytes + commentBytes;
  }
  if (entries.reduce((sum, { packed }) => sum + packed.length, 0) > bytes.length) {
    throw new Error('its files overlap');
  }
  return entries;
}

function zip64Field(extra: Uint8Array): ByteReader {
  const reader = new ByteReader(extra);
  while (reader.left >= 4) {
    const id = reader.unsigned(2);
    const field = reader.take(Math.min(reader.unsigned(2), reader.left));
    if (id === 1) return new ByteReader(field);
  }
  return reader;
}
