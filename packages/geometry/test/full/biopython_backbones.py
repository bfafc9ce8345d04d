"""Prints Biopython's view of each structure file as JSON: for each chain its dihedrals, and some RMSDs."""

import json
import sys

from Bio.PDB import MMCIFParser, PDBParser, PPBuilder, Superimposer

WINDOW = 10


def settle(residue):
    """Of residues that share a place Biopython takes the last, and we the first of the most occupied."""
    if residue.is_disordered() == 2:
        best = max(residue.disordered_get_list(), key=lambda one: one["CA"].occupancy)
        residue.disordered_select(best.resname)


def atoms_of(residues):
    return [residue[name] for residue in residues for name in ("N", "CA", "C", "O")]


def rmsd(first, second):
    fit = Superimposer()
    fit.set_atoms(atoms_of(first), atoms_of(second))
    return float(fit.rms)


def chains_of(path):
    parser = MMCIFParser if path.endswith(".cif") else PDBParser
    found, first = [], None
    for model in parser(QUIET=True).get_structure("", path):
        for residue in model.get_residues():
            settle(residue)
        for peptide in PPBuilder().build_peptides(model, aa_only=False):
            first = first or peptide
            found.append(
                {
                    "numbers": [residue.id[1] for residue in peptide],
                    "phiPsi": peptide.get_phi_psi_list(),
                    "fromFirst": rmsd(peptide, first),
                    "betweenEnds": rmsd(peptide[:WINDOW], peptide[-WINDOW:]),
                }
            )
    return found


json.dump([chains_of(path) for path in sys.argv[1:]], sys.stdout, default=float)
