import { gunzip, isGzip } from './formats/gzip.js';
import { namedSource } from './source.js';

/** The contents of a gzip file, within `formatLimits`. Any other bytes come back as they are. Errors start with `name`. */
export async function unpackFile(bytes: Uint8Array, name: string): Promise<Uint8Array> {
  return isGzip(bytes) ? gunzip(bytes, namedSource(name)) : bytes;
}
