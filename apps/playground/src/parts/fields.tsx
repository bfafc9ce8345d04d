// Labelled controls. All are the browser's own underneath, so they work by keyboard as users expect.
import type { JSX } from 'preact';
import { useId } from 'preact/hooks';

interface ChoiceProps<Value> {
  label: string;
  value: Value;
  options: readonly (readonly [value: Value, label: string])[];
  onChange(value: Value): void;
}

export function Select<Value>({ label, value, options, onChange }: ChoiceProps<Value>): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={options.findIndex(([option]) => option === value)}
        onChange={({ currentTarget }) => onChange(options[currentTarget.selectedIndex][0])}
      >
        {options.map(([, text], i) => (
          <option key={text} value={i}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Chips<Value>({ label, value, options, onChange }: ChoiceProps<Value>): JSX.Element {
  const group = useId();
  return (
    <fieldset class="chips">
      <legend>{label}</legend>
      {options.map(([option, text]) => (
        <label key={String(option)}>
          <input type="radio" name={group} checked={option === value} onChange={() => onChange(option)} />
          <span>{text}</span>
        </label>
      ))}
    </fieldset>
  );
}

export function Slider<Value>({ label, value, options, onChange }: ChoiceProps<Value>): JSX.Element {
  const id = useId();
  const at = options.findIndex(([option]) => option === value);
  return (
    <div class="field slider">
      <label for={id}>{label}</label>
      <b aria-hidden="true">{options[at][1]}</b>
      <input
        id={id}
        type="range"
        min={0}
        max={options.length - 1}
        value={at}
        aria-valuetext={options[at][1]}
        onInput={({ currentTarget }) => onChange(options[currentTarget.valueAsNumber][0])}
      />
    </div>
  );
}

export function Checklist(props: {
  label: string;
  names: readonly string[];
  checked: readonly string[];
  onChange(checked: readonly string[]): void;
}): JSX.Element {
  const { label, names, checked, onChange } = props;
  const toggle = (toggled: string): void =>
    onChange(names.filter((name) => checked.includes(name) !== (name === toggled)));
  return (
    <fieldset class="chips scrolls">
      <legend>{label}</legend>
      {names.map((name) => (
        <label key={name}>
          <input type="checkbox" checked={checked.includes(name)} onChange={() => toggle(name)} />
          <span>{name}</span>
        </label>
      ))}
    </fieldset>
  );
}
