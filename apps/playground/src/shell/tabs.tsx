import type { JSX } from 'preact';

export const TABS = { landscape: 'Landscape', samplers: 'Samplers', kan: 'KAN', model: 'Model' } as const;
export type Tab = keyof typeof TABS;

const names = Object.keys(TABS) as Tab[];

export function Tabs({ current, onChange }: { current: Tab; onChange(tab: Tab): void }): JSX.Element {
  const onKeyDown = (event: KeyboardEvent): void => {
    const at = names.indexOf(current);
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    const next = names.at(to % names.length) as Tab;
    onChange(next);
    document.getElementById(`${next}-tab`)?.focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
      {names.map((name) => (
        <button
          key={name}
          id={`${name}-tab`}
          type="button"
          role="tab"
          aria-selected={name === current}
          aria-controls={name}
          tabIndex={name === current ? 0 : -1}
          onClick={() => onChange(name)}
        >
          {TABS[name]}
        </button>
      ))}
    </div>
  );
}
