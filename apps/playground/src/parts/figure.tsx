import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

/** A figure of `@thalweg/plot`, which has escaped its text. The page's styles take the place of the figure's own. */
export function Figure({ svg }: { svg: string }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const parsed = new DOMParser().parseFromString(svg.replace(/<style>.*?<\/style>/, ''), 'image/svg+xml');
    holder.current?.replaceChildren(parsed.documentElement);
  }, [svg]);
  return <div class="figure" ref={holder} />;
}
