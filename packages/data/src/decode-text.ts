import { countLineEnds, quote, type Source } from './source.js';
import {
  type Bytes,
  excerpt,
  inWholeLines,
  measure,
  type Text,
  withoutByteOrderMark,
} from './text/blocks.js';

const byteOrderMarks: ReadonlyArray<readonly [mark: string, encoding: string]> = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

const readAsFile = 'Leave the format option out. In code, call readTable or decodeTable.';

const otherFormats: ReadonlyArray<readonly [signature: string, description: string, advice?: string]> = [
  ['PK\x03\x04', 'a spreadsheet or a zip archive', readAsFile],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook in the old format, or with a password'],
  ['\x1f\x8b', 'compressed with gzip', readAsFile],
  ['PAR1\x15', 'a Parquet file', readAsFile],
  ['\x93NUMPY', 'a NumPy file', readAsFile],
  ['%PDF-', 'a PDF document'],
  ['\xff\xfe\0\0', 'UTF-32 text'],
  ['\0\0\xfe\xff', 'UTF-32 text'],
];

const sniffedBytes = 4096;
const saveAsText = 'Save the table as CSV or JSON, in UTF-8.';
const nameTheEncoding =
  'Set the encoding option to the one it was saved in, such as windows-1252, windows-1251, gbk, shift_jis or euc-kr.';

function standardName(encoding: string, source: Source): string {
  try {
    return new TextDecoder(encoding).encoding;
  } catch {
    throw source.error(`there is no encoding ${quote(encoding)}. ${nameTheEncoding}`);
  }
}

/** Where the last character of `bytes` starts, if it may be cut short. */
function endOfWholeUtf8(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3) && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

function* decodePieces(bytes: Bytes, encoding: string, fatal: boolean): Iterable<string> {
  const decoder = new TextDecoder(encoding, { fatal, ignoreBOM: true });
  // Node 20 is several times quicker on UTF-8 when not streaming, but then takes windows-1252 for Latin-1.
  const stream = decoder.encoding !== 'utf-8';
  let held = new Uint8Array(0);
  for (let piece of bytes()) {
    if (held.length > 0) {
      const joined = new Uint8Array(held.length + piece.length);
      joined.set(held);
      joined.set(piece, held.length);
      piece = joined;
    }
    const end = stream ? piece.length : endOfWholeUtf8(piece);
    held = Uint8Array.from(piece.subarray(end));
    yield decoder.decode(piece.subarray(0, end), { stream });
  }
  yield decoder.decode(held);
}

/** Nothing unless all of `bytes` are valid in `encoding`. */
function validText(bytes: Bytes, encoding: string, source: Source): Text | undefined {
  try {
    const size = measure(decodePieces(bytes, encoding, true));
    return Object.assign(textOf(bytes, encoding, source), { size });
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

/** What cannot be decoded becomes U+FFFD. */
function textOf(bytes: Bytes, encoding: string, source: Source): Text {
  return withoutByteOrderMark(() => inWholeLines(decodePieces(bytes, encoding, false), source));
}

function firstUnreadableLine(lossy: Text): string {
  let line = 1;
  for (const block of lossy()) {
    const at = block.indexOf('\ufffd');
    line += countLineEnds(block, 0, at < 0 ? block.length : at);
    if (at >= 0) break;
  }
  return `line ${line}`;
}

function decodeKnown(bytes: Bytes, encoding: string, source: Source): Text {
  const text = validText(bytes, encoding, source);
  if (text) return text;
  throw source.error(
    `this is not valid ${encoding}. Check the encoding option, or mend the line.`,
    firstUnreadableLine(textOf(bytes, encoding, source)),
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
function looksWestern(text: Text): boolean {
  const runs = excerpt(text, /\P{ASCII}/u, 16 * sniffedBytes).match(/\P{ASCII}+/gu) ?? [];
  return runs.filter((run) => run.length > 2).length < runs.length / 4;
}

function decodeLegacy(bytes: Bytes, source: Source): Text {
  const lossy = textOf(bytes, 'utf-8', source);
  const where = firstUnreadableLine(lossy);
  const text = textOf(bytes, 'windows-1252', source);
  const isPartlyUtf8 = excerpt(lossy, /[^\p{ASCII}\ufffd]/u, 1) !== '';
  if (isPartlyUtf8 || !looksWestern(text)) {
    throw source.error(`this is not valid UTF-8, and the encoding cannot be told. ${nameTheEncoding}`, where);
  }
  source.notice(
    `${where} is not UTF-8, so the file was read as Windows-1252. If letters look wrong, set the encoding option.`,
  );
  return text;
}

function isBinary(head: string): boolean {
  const controls =
    head.match(/[^\P{Cc}\s]/gu)?.filter((control) => control < ' ' && control !== '\x1b') ?? [];
  return controls.length > 2 + head.length / 16;
}

function refuseBinary(head: string, source: Source): void {
  if (isBinary(head)) throw source.error(`it is binary, not text. ${saveAsText}`);
}

/** Whether a file that starts with `start` could be text in some encoding. */
export function looksLikeText(start: Uint8Array): boolean {
  const bytes = start.subarray(0, sniffedBytes);
  const head = String.fromCharCode(...bytes);
  return (
    !isBinary(head) ||
    byteOrderMarks.some(([mark]) => head.startsWith(mark)) ||
    unmarkedUtf16(bytes) !== undefined
  );
}

/** Decodes by the byte-order mark, else by `encoding`, else by what the bytes show. */
export function decodeText(bytes: Bytes, encoding: string | undefined, source: Source): Text {
  const [firstPiece = new Uint8Array(0)] = bytes();
  const headBytes = firstPiece.subarray(0, sniffedBytes);
  const head = String.fromCharCode(...headBytes);
  const other = otherFormats.find(([signature]) => head.startsWith(signature));
  if (other) throw source.error(`it is ${other[1]}, which cannot be read as text. ${other[2] ?? saveAsText}`);

  const given = encoding === undefined ? undefined : standardName(encoding, source);
  const marked = byteOrderMarks.find(([mark]) => head.startsWith(mark))?.[1];
  if (marked && given && given !== marked) {
    source.notice(`its byte-order mark says ${marked}, which was used in place of ${encoding}.`);
  }
  if (marked) return decodeKnown(bytes, marked, source);
  if (given) return decodeKnown(bytes, given, source);

  const utf16 = head ? unmarkedUtf16(headBytes) : undefined;
  const text = utf16 && validText(bytes, utf16, source);
  if (text) {
    refuseBinary(excerpt(text, /^/, sniffedBytes), source);
    source.notice(`it has no byte-order mark, and was read as ${utf16}.`);
    return text;
  }
  refuseBinary(head, source);
  return validText(bytes, 'utf-8', source) ?? decodeLegacy(bytes, source);
}
