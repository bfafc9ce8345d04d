import { ThalwegError } from '@thalweg/core';
import type { Component } from './component.js';

/**
 * The workload of that name, or else each whose name has the pattern between its dots: `ebm` and `fit.ebm` both find
 * `estimators.fit.ebm`. A `*` stands for any text, and case does not count.
 */
export function named(caller: string, registry: readonly Component[], pattern: string): Component[] {
  const exact = registry.filter(({ name }) => name === pattern);
  if (exact.length > 0) return exact;
  const pieces = `.${pattern.toLowerCase()}.`.split('*');
  const matches = ({ name }: Component): boolean => {
    const text = `.${name.toLowerCase()}.`;
    let from = 0;
    return pieces.every((piece) => {
      const at = text.indexOf(piece, from);
      from = at + piece.length;
      return at >= 0;
    });
  };
  const found = registry.filter(matches);
  if (found.length > 0) return found;
  const near = registry.filter(({ name }) => name.toLowerCase().includes(pattern.toLowerCase().slice(0, 4)));
  const hint =
    near.length > 0
      ? `Did you mean ${near
          .slice(0, 5)
          .map(({ name }) => name)
          .join(', ')}? `
      : '';
  throw new ThalwegError(
    `${caller}: expected the name of a workload, got "${pattern}". ${hint}pnpm bench -- --list --all names them all.`,
  );
}
