import type { JSX } from 'preact';
import { Select } from '../parts/fields.js';
import type { Reading } from '../worker/open-file.js';

/** Under the names of the command's flags, which its messages give as the way out. */
const CHOICES = {
  delimiter: ['--delimiter', { ',': 'comma', ';': 'semicolon', '\t': 'tab', '|': 'bar', ' ': 'spaces' }],
  decimal: ['--decimal', { '.': 'point', ',': 'comma' }],
  dateOrder: ['--date-order', { dmy: 'day first', mdy: 'month first' }],
  header: ['--header', { true: 'first row is names', false: '--no-header' }],
  format: ['--format', { csv: 'csv', json: 'json' }],
} as const;

const TEXTS = { encoding: '--encoding', sheet: '--sheet' } as const;

export function ReadingForm(props: { reading: Reading; onChange(reading: Reading): void }): JSX.Element {
  const { reading, onChange } = props;
  const set = (option: string, text: string): void =>
    onChange({
      ...reading,
      [option]: text === '' ? undefined : option === 'header' ? text === 'true' : text,
    });
  return (
    <div class="reading">
      {Object.entries(CHOICES).map(([option, [flag, values]]) => (
        <Select
          key={option}
          label={flag}
          value={String(reading[option as keyof Reading] ?? '')}
          options={[['', 'tell from the file'], ...Object.entries(values)]}
          onChange={(text) => set(option, text)}
        />
      ))}
      {Object.entries(TEXTS).map(([option, flag]) => (
        <label key={option} class="field">
          <span>{flag}</span>
          <input
            class="text"
            defaultValue={String(reading[option as keyof Reading] ?? '')}
            onChange={({ currentTarget }) => set(option, currentTarget.value.trim())}
          />
        </label>
      ))}
    </div>
  );
}
