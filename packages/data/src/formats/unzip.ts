import { quote, type Source } from '../source.js';
import { checkCrc } from './bytes.js';
import { inflateTo } from './inflate.js';
import { byteBudget } from './limits.js';
import type { ZipEntry } from './zip-directory.js';

const methods = { stored: 0, deflated: 8 };

/** Unpacks `entries` by name, once the sizes they declare are known to be within the limit for their archive. */
export function unzip(
  entries: readonly ZipEntry[],
  archiveBytes: number,
  source: Source,
): Map<string, Uint8Array> {
  const budget = byteBudget(archiveBytes, source);
  for (const { name, isEncrypted, method, size } of entries) {
    if (isEncrypted) throw source.error('it is protected by a password. Save it without one.');
    if (method !== methods.stored && method !== methods.deflated) {
      throw source.error(`${quote(name)} is compressed by a method other than deflate. Save it again.`);
    }
    budget.spend(size);
  }
  return new Map(
    entries.map(({ name, method, crc, size, packed }) => {
      const bytes = method === methods.stored ? packed : inflateTo(size, packed, 'raw');
      checkCrc(bytes, crc);
      return [name, bytes];
    }),
  );
}
