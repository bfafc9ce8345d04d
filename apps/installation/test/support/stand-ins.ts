import { ADDONS } from '../../scripts/addons.js';

/** The header of an addon for another machine, followed by the library versions that it needs. It cannot load. */
export function standInAddon(name, needs = []) {
  const { magic, offset, processor } = ADDONS[name];
  const header = Buffer.alloc(64);
  header.write(magic, 'hex');
  header.writeUInt16LE(processor, offset);
  return Buffer.concat([header, Buffer.from(needs.map((need) => `${need}\0`).join(''))]);
}
