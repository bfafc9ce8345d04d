import type { ComponentChildren, JSX } from 'preact';

interface Props {
  title: string;
  lead: string;
  stage: ComponentChildren;
  children: ComponentChildren;
}

/** The layout of a view: what there is to see, beside its controls. */
export function Split({ title, lead, stage, children }: Props): JSX.Element {
  return (
    <div class="split">
      <div class="intro">
        <h2>{title}</h2>
        <p>{lead}</p>
      </div>
      <div class="controls">{children}</div>
      <div class="stage">{stage}</div>
    </div>
  );
}
