import { requireCount } from '@thalweg/core/internal';

/** A stream of float64 draws, for data sets. */
export interface Random {
  /** In (0, 1). */
  uniform(): number;
  normal(): number;
}

/** The small fast counting generator, sfc32. All 53 bits of the seed count. */
export function seededRandom(caller: string, seed: number): Random {
  requireCount(caller, { seed });
  let [a, b, c, counter] = [0, seed | 0, Math.floor(seed / 2 ** 32), 1];
  const uniform = (): number => {
    const word = (a + b + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + word) | 0;
    return ((word >>> 0) + 0.5) / 2 ** 32;
  };
  // Neighbouring seeds need some rounds to part.
  for (let round = 0; round < 16; round++) uniform();
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}
