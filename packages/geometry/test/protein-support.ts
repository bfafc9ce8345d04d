import { ThalwegError } from '@thalweg/core';
import fc from 'fast-check';
import {
  backboneBatch,
  backbonesFromStructure,
  decodeStructure,
  idealBackbone,
  tableFromBackbones,
} from '../src/proteins/index.js';
import { damaged } from './damage.js';

export const radians = (degrees) => (degrees * Math.PI) / 180;

const minus = (a, b) => a.map((x, i) => x - b[i]);
const cross = (a, b) => [1, 2, 0].map((i) => a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]);
const unit = (a) => a.map((x) => x / Math.hypot(...a));

/** The atom after a, b and c with this bond length, angle and dihedral. */
function place([a, b, c], length, angle, dihedral) {
  const along = unit(minus(c, b));
  const normal = unit(cross(minus(b, a), along));
  const side = cross(normal, along);
  const across = (i) => Math.cos(dihedral) * side[i] + Math.sin(dihedral) * normal[i];
  return c.map((x, i) => x + length * (Math.sin(angle) * across(i) - Math.cos(angle) * along[i]));
}

/** A backbone of ideal geometry with the same φ, ψ and ω throughout, in degrees. By default it is an α helix. */
export function idealChain(length, [phi, psi, omega] = [-57, -47, 180]) {
  const [nCa, caC, cO, cN] = idealBackbone.bondLengths;
  const [nCaC, caCO, caCN, , cNCa] = idealBackbone.bondAngles;
  const atoms = [];
  let residue = [
    [0, 0, 0],
    [nCa, 0, 0],
    [nCa - caC * Math.cos(nCaC), caC * Math.sin(nCaC), 0],
  ];
  for (let i = 0; i < length; i++) {
    atoms.push(...residue, place(residue, cO, caCO, radians(psi + 180)));
    const n = place(residue, cN, caCN, radians(psi));
    const ca = place([residue[1], residue[2], n], nCa, cNCa, radians(omega));
    residue = [n, ca, place([residue[2], n, ca], caC, nCaC, radians(phi))];
  }
  const residues = Array.from({ length }, (_, i) => ({
    name: 'ALA',
    letter: 'A',
    number: i + 1,
    insertion: '',
  }));
  return { model: 1, chain: 'A', residues, positions: Float64Array.from(atoms.flat()) };
}

export const positionsOf = (...chains) => backboneBatch(chains).positions;

/** A chain with every atom moved by `move`, which maps [x, y, z] to the same. */
export function moved(chain, move) {
  const atoms = Array.from({ length: chain.positions.length / 3 }, (_, i) =>
    move([...chain.positions.subarray(3 * i, 3 * i + 3)], i),
  );
  return { ...chain, positions: Float64Array.from(atoms.flat()) };
}

export const mirrored = (chain) => moved(chain, ([x, y, z]) => [x, y, -z]);

/** An mmCIF file of atoms, with label numbers that differ from the author's. */
export function mmcifOf(atoms) {
  const items =
    'group_PDB type_symbol label_atom_id label_alt_id label_comp_id label_asym_id label_seq_id pdbx_PDB_ins_code Cartn_x Cartn_y Cartn_z occupancy B_iso_or_equiv auth_seq_id auth_asym_id pdbx_PDB_model_num';
  const rows = atoms.map((atom, i) =>
    [
      [atom.isHetero ? 'HETATM' : 'ATOM', atom.element, `"${atom.name}"`, atom.alternate || '.'],
      [atom.residueName, 'Z', i, atom.insertion || '?', atom.x, atom.y, atom.z, atom.occupancy],
      [atom.bFactor, atom.residueNumber, atom.chain, atom.model],
    ]
      .flat()
      .join(' '),
  );
  return [
    'data_test',
    "_struct.title 'a dog's life' # loop_",
    '_struct.details',
    ';loop_',
    '_atom_site.id',
    ';',
    '_pdbx_struct_mod_residue.auth_comp_id XYZ',
    '_pdbx_struct_mod_residue.parent_comp_id LYS',
    'loop_',
    ...items.split(' ').map((item) => `_atom_site.${item}`),
    ...rows,
    '',
  ].join('\n');
}

/** A damaged file must be refused by name, or else give finite atoms and a table. Gives how many were refused. */
export async function fuzz(original, numRuns) {
  let refused = 0;
  const survives = async (bytes) => {
    try {
      const structure = await decodeStructure(bytes, { name: 'file' });
      tableFromBackbones(backbonesFromStructure(structure));
      return structure.atoms.every(({ x, y, z }) => Number.isFinite(x + y + z));
    } catch (error) {
      refused++;
      return error instanceof ThalwegError && error.message.startsWith('file');
    }
  };
  await fc.assert(fc.asyncProperty(damaged(original), survives), { seed: 1, numRuns });
  return refused;
}
