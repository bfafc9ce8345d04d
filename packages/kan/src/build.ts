import type { Owner } from '@thalweg/core';
import { scoped } from '@thalweg/tensor';

/** Marks a part as one to dispose if the build fails, and gives it back. */
export type Hold = <Part extends Owner>(part: Part) => Part;

/** Runs `make` in a scope of its own. Scopes do not free variables, so if it throws, this frees the parts it held. */
export function build<Result>(make: (hold: Hold) => Result): Result {
  const held: Owner[] = [];
  try {
    return scoped(() =>
      make((part) => {
        held.push(part);
        return part;
      }),
    );
  } catch (error) {
    for (const part of held) part.dispose();
    throw error;
  }
}
