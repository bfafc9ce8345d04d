import { ThalwegError } from '@thalweg/core';
import { show } from './checks.js';
import { requireWithin } from './limits.js';

/** What a byte-order mark, the zero bytes of UTF-16, or an XML declaration says. Otherwise UTF-8. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff || bytes[1] === 0) return 'utf-16le';
  if (bytes[0] === 0xfe || bytes[0] === 0) return 'utf-16be';
  const head = String.fromCharCode(...bytes.subarray(0, 100));
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(head)?.[1];
  return declared === undefined || /^utf/i.test(declared) ? 'utf-8' : declared;
}

/** The text of a file, given as text or as bytes. */
export function fileText(caller: string, contents: string | Uint8Array): string {
  if (typeof contents !== 'string' && !(contents instanceof Uint8Array)) {
    throw new ThalwegError(`${caller}: expected the text or the bytes of a file, got ${show(contents)}.`);
  }
  requireWithin(caller, 'fileLength', contents.length, 'Split the file.');
  if (typeof contents === 'string') return contents.replace(/^\uFEFF/, '');
  const encoding = encodingOf(contents);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(contents);
  } catch (cause) {
    throw new ThalwegError(`${caller}: the file cannot be read as ${encoding}. Save it as UTF-8.`, { cause });
  }
}
