import type { Progress } from '@thalweg/estimators';
import { say, showStatus } from './terminal.js';

type Display = (progress: Progress) => void;

const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 50;

function counts({ done, total, loss }: Progress): string {
  return `${done}/${total}${loss === undefined ? '' : `, loss ${loss.toPrecision(3)}`}`;
}

function bar(): Display {
  let due = 0;
  return (progress) => {
    const { phase, done, total } = progress;
    if (done < total && performance.now() < due) return;
    due = performance.now() + REDRAW_MILLISECONDS;
    const filled = '█'.repeat(done < total ? Math.floor((BAR_WIDTH * done) / total) : BAR_WIDTH);
    const line = `${phase} ${filled.padEnd(BAR_WIDTH, '░')} ${counts(progress)}`;
    // A line that wrapped could not be redrawn.
    showStatus(line.slice(0, (process.stderr.columns || 80) - 1));
  };
}

/** A line at each quarter of a phase that has a loss, and at the end of any other. */
function plainLines(): Display {
  const shown = new Map<string, number>();
  return (progress) => {
    const { phase, done, total, loss } = progress;
    const part = Math.floor(((loss === undefined ? 1 : 4) * done) / total);
    if (!(part > (shown.get(phase) ?? 0))) return;
    shown.set(phase, part);
    say(`${phase} ${counts(progress)}`);
  };
}

/** A bar if standard error is a terminal, and otherwise nothing. The next line or result takes it away. */
export function progressBar(): Display | undefined {
  return process.stderr.isTTY && process.env.TERM !== 'dumb' ? bar() : undefined;
}

/** A bar, or failing that a few plain lines. */
export function progressDisplay(): Display {
  const show = progressBar() ?? plainLines();
  return (progress) => {
    if (progress.note !== undefined) say(`step ${progress.done}: ${progress.note}`);
    show(progress);
  };
}
