import type { JSX } from 'preact';
import { Messages } from '../parts/messages.js';
import { ReadingForm } from './reading-form.js';
import type { Opener } from './use-opener.js';

/** What became of the last file, and other ways to read it. */
export function FileBanner({ opener }: { opener: Opener }): JSX.Element | null {
  const { isReading, name, error, notices, reading } = opener;
  if (!name && !error) return null;
  return (
    <section class="banner" aria-label="File" data-failed={error !== undefined}>
      <div>
        {!error && <p role="status">{isReading ? `Reading ${name}…` : `Opened ${name}.`}</p>}
        <Messages error={error} notices={notices} />
        {reading && (
          <details>
            <summary>Read it another way</summary>
            <ReadingForm key={name} reading={reading} onChange={opener.readAgain} />
          </details>
        )}
      </div>
      <button type="button" class="quiet" onClick={opener.dismiss}>
        {isReading ? 'Cancel' : 'Dismiss'}
      </button>
    </section>
  );
}
