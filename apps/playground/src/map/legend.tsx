import type { JSX } from 'preact';
import { short } from '../parts/format.js';
import type { Box } from '../plane.js';

/** The words for each thing that a map shows. */
export function Legend(
  props: Partial<Record<'data' | 'chains' | 'trail' | 'relief', string | false>>,
): JSX.Element {
  return (
    <ul class="legend">
      {Object.entries(props).map(
        ([mark, words]) =>
          words && (
            <li key={mark} data-mark={mark}>
              {words}
            </li>
          ),
      )}
    </ul>
  );
}

/** The names and ranges of a map's columns, along its edges. */
export function Axes({ names, box }: { names: readonly string[]; box: Box }): JSX.Element {
  return (
    <>
      {(['x', 'y'] as const).map((axis, j) => (
        <p key={axis} class="axis" data-axis={axis}>
          <span>{short(box[axis][0])}</span>
          <b>{names[j]}</b>
          <span>{short(box[axis][1])}</span>
        </p>
      ))}
    </>
  );
}
