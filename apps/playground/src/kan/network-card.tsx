import type { Curve, Explanation } from '@thalweg/estimators';
import type { Range } from '@thalweg/plot';
import type { JSX } from 'preact';
import { Figure } from '../parts/figure.js';
import { percent, short } from '../parts/format.js';
import { extentOf, Sparkline } from '../parts/sparkline.js';

type Column = Explanation['columns'][number];

const MOST = { columns: 6, classes: 4, labels: 8 };

function tickOf(value: number | string, type: Column['type']): string {
  if (typeof value === 'string') return value;
  return type === 'date' ? new Date(value).toISOString().slice(0, 10) : short(value, 2);
}

function CurveOf(props: Pick<Column, 'name' | 'type'> & { curve: Curve; yRange: Range }): JSX.Element {
  const { name, type, curve, yRange } = props;
  const values = type === 'category' ? curve.x.slice(0, MOST.labels) : curve.x;
  const x = values.map((value, i) => (typeof value === 'number' ? value : i));
  const ticks = type === 'category' ? values : [values[0], values[values.length - 1]];
  const lines = curve.series.slice(0, MOST.classes).map(({ y }) => ({ x, y: y.slice(0, x.length) }));
  return (
    <>
      <Sparkline lines={lines} yRange={yRange} label={`The mean prediction over ${name}`} />
      <p class="ticks">
        {ticks.map((value) => (
          <span key={value}>{tickOf(value, type)}</span>
        ))}
      </p>
    </>
  );
}

/** The network with each edge's curve, beside how the prediction follows each column. */
export function NetworkCard({ explanation }: { explanation: Explanation | undefined }): JSX.Element {
  if (!explanation) return <div class="card network empty">The network and its curves will appear here.</div>;
  const { diagram, columns, target } = explanation;
  const shown = columns.slice(0, MOST.columns);
  const series = shown[0]?.curve?.series.slice(0, MOST.classes) ?? [];
  const yRange = extentOf(shown.flatMap(({ curve }) => curve?.series.flatMap(({ y }) => y) ?? []));
  return (
    <section class="card network" aria-label="Network">
      <Figure svg={diagram.svg} />
      <div class="curves">
        <h3>How {target.name} follows each column</h3>
        {target.type === 'category' && (
          <p class="classes">
            {series.map(({ label }) => (
              <span key={label} class="swatch">
                {label}
              </span>
            ))}
          </p>
        )}
        {shown.map(({ name, type, attribution, curve }) => (
          <div key={name} class="curve-of">
            <p>
              <b>{name}</b> <span>{percent(attribution)} of effect</span>
            </p>
            {curve && <CurveOf {...{ name, type, curve, yRange }} />}
          </div>
        ))}
      </div>
    </section>
  );
}
