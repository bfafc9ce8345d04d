import { ThalwegError } from '@thalweg/core';

/** As YAML lays down, a byte-order mark or the zeros round the first letter tell UTF-16 from UTF-8. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8';
}

/** A legacy code page cannot be told from the bytes, so its letters are let through in comments alone. */
export function decodeConfig(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const text = new TextDecoder(encoding).decode(bytes);
    const line = text
      .split('\n')
      .findIndex((row) => row.replace(/^([^"'#]*\s)?#.*/s, '$1').includes('\ufffd'));
    if (line < 0) return text;
    throw new ThalwegError(
      `${name}:${line + 1}: this is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`,
      {
        cause,
      },
    );
  }
}
