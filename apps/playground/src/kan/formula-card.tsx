import type { JSX } from 'preact';
import { metricFacts } from '../parts/format.js';
import { Messages } from '../parts/messages.js';
import { RunButton } from '../parts/run-button.js';
import type { Inspection } from './use-inspection.js';

/** With plain powers raised, and products spaced, as in print. */
function typeset(text: string): (string | JSX.Element)[] {
  return text
    .split(/\^(-?[\d.]+)/)
    .map((part, i) =>
      i % 2 === 1 ? <sup key={i}>{part}</sup> : part.replaceAll(' * ', ' · ').replaceAll(' - ', ' − '),
    );
}

export function FormulaCard({ searching, search, explaining }: Inspection): JSX.Element {
  const { result: formula, status, frame = 0 } = searching;
  const errors = metricFacts(formula?.metrics).map((fact) => fact.join(' '));
  return (
    <section class="card formula" aria-label="Formula">
      <div aria-live="polite">
        <h3>Formula</h3>
        {formula ? (
          <p class="equation">
            {explaining.result?.explanation.target.name} = {typeset(formula.text)}
          </p>
        ) : (
          <p class="hint">Searches the rows for a short formula in the columns that the network uses.</p>
        )}
      </div>
      <RunButton job={searching} label="Find the formula" onStart={search} />
      {status === 'running' && <progress value={frame} aria-label="Search done" />}
      {formula && (
        <details>
          <summary>
            Its own error, on rows that it {formula.isHeldOut ? 'never saw' : 'was fitted to'}:{' '}
            {errors.join(', ')}
          </summary>
          <dl>
            <dt>JavaScript</dt>
            <dd>
              <code>{formula.javascript}</code>
            </dd>
            <dt>LaTeX</dt>
            <dd>
              <code>{formula.latex}</code>
            </dd>
          </dl>
        </details>
      )}
      <Messages {...searching} />
    </section>
  );
}
