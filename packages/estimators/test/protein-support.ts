import { tableFromBackbones } from '@thalweg/geometry/proteins';

/** The radius, angle and height of N, CA, C and O in an α helix, which turns by 100° and rises 1.5 Å a residue. */
const HELIX = [
  [1.55, -27, -0.92],
  [2.28, 0, 0],
  [1.68, 27, 1.07],
  [1.93, 20, 2.25],
];

/** A table with a helix for each sequence. */
export function helices(...sequences) {
  const atomsOf = (_, i) =>
    HELIX.flatMap(([radius, degrees, height]) => {
      const angle = ((100 * i + degrees) * Math.PI) / 180;
      return [radius * Math.cos(angle), radius * Math.sin(angle), 1.5 * i + height];
    });
  return tableFromBackbones(
    sequences.map((letters) => ({
      residues: [...letters].map((letter) => ({ letter })),
      positions: Float64Array.from([...letters].flatMap(atomsOf)),
    })),
  );
}
