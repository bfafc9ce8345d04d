import type { TableRecord } from '@thalweg/data';
import type { JSX } from 'preact';
import { Download } from '../parts/download.js';
import { count, short } from '../parts/format.js';
import type { Rows } from '../worker/use-model.js';

const cellOf = (value: TableRecord[string]): string =>
  typeof value === 'number' ? short(value, 4) : (value ?? '');

/** The first corner of a table, and the whole of it as a download. */
export function RowsCard({
  title,
  fileName,
  rows,
}: {
  title: string;
  fileName: string;
  rows: Rows;
}): JSX.Element {
  const { names, head, rowCount, columnCount, csv } = rows;
  return (
    <section class="card rows" aria-label={title}>
      <div>
        <h3>{title}</h3>
        <p class="hint">
          {head.length} of {count(rowCount)} rows, {names.length} of {count(columnCount)} columns
        </p>
      </div>
      <Download label="Download CSV" name={fileName} content={csv} />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, which must work by keyboard. */}
      <div class="table" tabIndex={0}>
        <table>
          <thead>
            <tr>
              {names.map((name) => (
                <th key={name}>{name}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {head.map((row, i) => (
              <tr key={i}>
                {names.map((name) => (
                  <td key={name}>{cellOf(row[name])}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
