import { lineAt, quote, type Source } from './source.js';

const byteOrderMarks: ReadonlyArray<readonly [mark: string, encoding: string]> = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

const otherFormats: ReadonlyArray<readonly [signature: string, description: string]> = [
  ['PK\x03\x04', 'a spreadsheet or a zip archive'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook'],
  ['\x1f\x8b', 'compressed with gzip'],
  ['PAR1\x15', 'a Parquet file'],
  ['\x93NUMPY', 'a NumPy file'],
  ['%PDF-', 'a PDF document'],
  ['\xff\xfe\0\0', 'UTF-32 text'],
  ['\0\0\xfe\xff', 'UTF-32 text'],
];

const sniffedBytes = 4096;
const saveAsText = 'Save the table as CSV or JSON, in UTF-8.';
const nameTheEncoding =
  'Set the encoding option to the one it was saved in, such as windows-1252, windows-1251, gbk, shift_jis or euc-kr.';

function decoderFor(encoding: string, source: Source): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw source.error(`there is no encoding ${quote(encoding)}. ${nameTheEncoding}`);
  }
}

function decodeWith(decoder: TextDecoder, bytes: Uint8Array): string {
  // Unless it is streaming, Node 20 takes windows-1252 for Latin-1 and loses € and curly quotes.
  return decoder.encoding === 'windows-1252'
    ? decoder.decode(bytes, { stream: true })
    : decoder.decode(bytes);
}

function tryDecode(decoder: TextDecoder, bytes: Uint8Array): string | undefined {
  try {
    return decodeWith(decoder, bytes);
  } catch {
    return undefined;
  }
}

function firstUnreadableLine(lossy: string): string {
  return `line ${lineAt(lossy, lossy.indexOf('\ufffd'))}`;
}

function decodeKnown(bytes: Uint8Array, decoder: TextDecoder, source: Source): string {
  const text = tryDecode(decoder, bytes);
  if (text !== undefined) return text;
  const where = firstUnreadableLine(new TextDecoder(decoder.encoding).decode(bytes));
  throw source.error(
    `this is not valid ${decoder.encoding}. Check the encoding option, or mend the line.`,
    where,
  );
}

/** In UTF-16, every digit and separator has a zero byte on the same side. */
function unmarkedUtf16(head: Uint8Array): string | undefined {
  const zeros = [0, 0];
  for (const [at, byte] of head.entries()) if (byte === 0) zeros[at % 2]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) < head.length / 4 || Math.min(even, odd) >= head.length / 40) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Western text has its accents among plain letters, where other scripts have whole words of high bytes. */
function looksWestern(text: string): boolean {
  const start = text.search(/\P{ASCII}/u);
  const runs = text.slice(start, start + 16 * sniffedBytes).match(/\P{ASCII}+/gu) ?? [];
  return runs.filter((run) => run.length > 2).length < runs.length / 4;
}

function decodeLegacy(bytes: Uint8Array, source: Source): string {
  const lossy = new TextDecoder().decode(bytes);
  const where = firstUnreadableLine(lossy);
  const text = decodeWith(new TextDecoder('windows-1252'), bytes);
  const isPartlyUtf8 = /[^\p{ASCII}\ufffd]/u.test(lossy);
  if (isPartlyUtf8 || !looksWestern(text)) {
    throw source.error(`this is not valid UTF-8, and the encoding cannot be told. ${nameTheEncoding}`, where);
  }
  source.notice(
    `${where} is not UTF-8, so the file was read as Windows-1252. If letters look wrong, set the encoding option.`,
  );
  return text;
}

function refuseBinary(head: string, source: Source): void {
  const controls =
    head.match(/[^\P{Cc}\s]/gu)?.filter((control) => control < ' ' && control !== '\x1b') ?? [];
  if (controls.length > 2 + head.length / 16) throw source.error(`it is binary, not text. ${saveAsText}`);
}

/** Decodes by the byte-order mark, else by `encoding`, else by what the bytes show. */
export function decodeText(bytes: Uint8Array, encoding: string | undefined, source: Source): string {
  const headBytes = bytes.subarray(0, sniffedBytes);
  const head = String.fromCharCode(...headBytes);
  const other = otherFormats.find(([signature]) => head.startsWith(signature));
  if (other) throw source.error(`it is ${other[1]}, which cannot be read as a table. ${saveAsText}`);

  const given = encoding === undefined ? undefined : decoderFor(encoding, source);
  const marked = byteOrderMarks.find(([mark]) => head.startsWith(mark))?.[1];
  if (marked && given && given.encoding !== marked) {
    source.notice(`its byte-order mark says ${marked}, which was used in place of ${encoding}.`);
  }
  if (marked) return decodeKnown(bytes, decoderFor(marked, source), source);
  if (given) return decodeKnown(bytes, given, source);

  const utf16 = bytes.length > 0 ? unmarkedUtf16(headBytes) : undefined;
  if (utf16) {
    const text = tryDecode(decoderFor(utf16, source), bytes);
    refuseBinary(text?.slice(0, sniffedBytes) ?? head, source);
    if (text !== undefined) {
      source.notice(`it has no byte-order mark, and was read as ${utf16}.`);
      return text;
    }
  }
  refuseBinary(head, source);
  return tryDecode(decoderFor('utf-8', source), bytes) ?? decodeLegacy(bytes, source);
}
