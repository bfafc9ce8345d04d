import { SCALES } from '../components/component.js';
import { identityOf } from '../suite/compare.js';
import type { Results } from '../suite/results.js';
import { formatComparison, formatHeader, formatSpread, formatStartup } from '../suite/text.js';
import { formatChange, formatTime } from '../suite/units.js';
import { SCRIPT, STYLE } from './assets.js';
import { Html, html } from './html.js';

type Row = Results['rows'][number];

const [TREND_WIDTH, TREND_HEIGHT] = [72, 18];
const HEADINGS = [
  'Workload',
  'Run',
  'Median',
  'Log scale',
  'Spread',
  'First call',
  'Peak MB',
  'Change',
  'History',
];

/** Medians from the oldest run to this one. The height spans at least a quarter, so that noise looks flat. */
function trend(timesMs: readonly number[]): Html | undefined {
  if (timesMs.length < 2) return undefined;
  const [low, high] = [Math.min(...timesMs), Math.max(...timesMs)];
  const span = Math.max(Math.log(high / low), Math.log(1.25));
  const points = timesMs.map((ms, at) => {
    const y = TREND_HEIGHT / 2 - ((TREND_HEIGHT - 2) * Math.log(ms / Math.sqrt(low * high))) / span;
    return `${((TREND_WIDTH * at) / (timesMs.length - 1)).toFixed(1)},${y.toFixed(1)}`;
  });
  const label = timesMs.map(formatTime).join(', ');
  return html`<svg width="${TREND_WIDTH}" height="${TREND_HEIGHT}" role="img"><title>${label}</title><polyline points="${points.join(' ')}"/></svg>`;
}

function tableRow(row: Row, share: number, earlier: readonly number[]): Html {
  const { workload, work, scale, mode, contender, medianMs, firstCallMs, peakMb, change } = row;
  const backend = mode === 'plain' ? undefined : contender === 'thalweg' ? 'native' : 'wasm';
  const verdict =
    change && `${formatChange(change.ratio)}${change.verdict === 'same' ? '' : ` ${change.verdict}`}`;
  return html`<tr><td title="${work}">${workload}</td> <td>${[scale, mode, backend].filter(Boolean).join(', ')}</td>
<td>${formatTime(medianMs)}</td> <td><div class="bar ${backend}" style="width: ${(100 * share).toFixed(1)}%"></div></td>
<td>${formatSpread(row)}</td> <td>${formatTime(firstCallMs)}</td> <td>${peakMb.toFixed(0)}</td>
<td class="${change?.verdict}">${verdict}</td> <td>${trend([...earlier, medianMs])}</td></tr>`;
}

/** The words between backticks are parts of a scale. */
function withVariables(work: string): (Html | string)[] {
  return work.split('`').map((piece, at) => (at % 2 ? html`<var>${piece}</var>` : piece));
}

function findings(results: Results): Html {
  const { memory, startup, failures } = results;
  const comparison = formatComparison(results);
  const items = [
    ...failures.map(
      ({ workload, message }) => html`<span class="slower">${workload} failed</span><pre>${message}</pre>`,
    ),
    comparison,
    ...memory.map(
      ({ contender, flat }) =>
        `Memory over 10,000 training steps on ${contender}: ${flat ? 'flat' : 'NOT FLAT'}.`,
    ),
    startup && formatStartup(startup),
  ];
  return html`<ul>${items.map((item) => item && html`<li>${item}</li>`)}</ul>`;
}

/** A page that needs no other file. `history` is the earlier runs, oldest first. */
export function dashboard(results: Results, history: readonly Results[]): string {
  const { rows, date, baseline } = results;
  const runs = history.map((run) => new Map(run.rows.map((row) => [identityOf(row), row.medianMs])));
  const earlier = (row: Row): number[] => runs.flatMap((run) => run.get(identityOf(row)) ?? []);
  const logs = rows.map(({ medianMs }) => Math.log10(medianMs));
  const [low, high] = [Math.min(...logs) - 0.3, Math.max(...logs)];
  const share = ({ medianMs }: Row): number => (Math.log10(medianMs) - low) / (high - low);

  const sections = [...new Set(rows.map(({ family }) => family))].map((family) => {
    const members = rows.filter((row) => row.family === family);
    const work = members[0].scale === null ? 'those that the peers run too' : members[0].work;
    return html`<section><h2>${family}</h2><p>${withVariables(work)}.</p><table>
<thead><tr>${HEADINGS.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody>${members.map((row) => tableRow(row, share(row), earlier(row)))}</tbody></table></section>`;
  });
  const scales = Object.entries(SCALES).map(
    ([name, { batch, dim, steps }]) => `${name} ${batch}, ${dim}, ${steps}`,
  );
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Thalweg benchmarks</title><style>${new Html(STYLE)}</style></head>
<body><h1>Thalweg benchmarks</h1>
<p>${formatHeader(results)}, ${date.slice(0, 16).replace('T', ' ')} UTC.</p>
<p>Batch, dim and steps: ${scales.join('; ')}.</p>
${findings(results)}
<form hidden><label>Filter <input type="search" name="words" placeholder="samplers wasm"></label>
${baseline && html`<label><input type="checkbox" name="changed"> Only what changed</label>`}</form>
${sections}
<script>${new Html(SCRIPT)}</script></body></html>
`.markup;
}
