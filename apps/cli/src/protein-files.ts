import type { GeometryFiles } from './geometry-files.js';

const proteins = () => import('@thalweg/geometry/proteins');

/** PDB and mmCIF files, with a row for each chain of each model. Samples are PDB, and in one file each is a model. */
export const proteinFiles: GeometryFiles = {
  things: 'protein chains',
  names: /\.(?:pdb\d*|ent|cif|mmcif)(?:\.gz)?$/i,
  async read(path, { onNotice }) {
    const [{ readBackbones }, { tableFromBackbones }] = await Promise.all([
      import('@thalweg/geometry/node'),
      proteins(),
    ]);
    return tableFromBackbones(await readBackbones(path, { onNotice }));
  },
  extension: '.pdb',
  async encodeEach(rows) {
    const { backbonesFromTable, encodePdb, structureFromBackbones } = await proteins();
    return backbonesFromTable(rows).map((chain) => encodePdb(structureFromBackbones([chain])));
  },
  async encodeAll(rows) {
    const { backbonesFromTable, encodePdb, structureFromBackbones } = await proteins();
    return encodePdb(structureFromBackbones(backbonesFromTable(rows)));
  },
};
