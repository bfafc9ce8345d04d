import type { ComponentChildren, JSX, RefObject } from 'preact';
import { useContext, useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { ASPECT, type Box } from '../plane.js';
import { ThemeContext } from '../shell/theme.js';
import { type Marks, paintMarks } from './marks.js';
import { palettes } from './palette.js';
import { paintRelief } from './relief.js';

interface Props extends Marks {
  label: string;
  box: Box;
  energies?: Float32Array;
  children?: ComponentChildren;
}

/** The relief is painted pixel by pixel for every frame, so on a dense screen it is a little enlarged. */
const MOST_RELIEF_WIDTH = 1100;

/** The last width that the element had while it was shown. */
function useWidth(element: RefObject<HTMLElement>): number {
  const [width, setWidth] = useState(0);
  useEffect(() => {
    const observer = new ResizeObserver(
      ([{ contentRect }]) => contentRect.width > 0 && setWidth(contentRect.width),
    );
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [element]);
  return width;
}

const sizeOf = (width: number): { width: number; height: number } => ({
  width: Math.max(4, Math.round(width)),
  height: Math.max(3, Math.round(width / ASPECT)),
});

/** A landscape seen from above, with points on it. Its children lie over it. */
export function EnergyMap({ label, box, energies, data, chains, trail, children }: Props): JSX.Element {
  const palette = palettes[useContext(ThemeContext)];
  const frame = useRef<HTMLDivElement>(null);
  const relief = useRef<HTMLCanvasElement>(null);
  const marks = useRef<HTMLCanvasElement>(null);
  const width = useWidth(frame);
  const fine = sizeOf(width * devicePixelRatio);
  const coarse = sizeOf(Math.min(fine.width, MOST_RELIEF_WIDTH));
  const image = useMemo(() => new ImageData(coarse.width, coarse.height), [coarse.width, coarse.height]);

  useEffect(() => {
    if (energies && width > 0) paintRelief(image, energies, palette, Math.max(1, image.width / width));
    else image.data.fill(0);
    relief.current?.getContext('2d')?.putImageData(image, 0, 0);
  }, [energies, palette, image, width]);
  useEffect(() => {
    const context = marks.current?.getContext('2d');
    if (context && width > 0) paintMarks(context, box, { data, chains, trail }, palette, fine.width / width);
  }, [box, data, chains, trail, palette, width, fine.width]);

  return (
    <div class="map" ref={frame}>
      <canvas ref={relief} {...coarse} />
      <canvas ref={marks} {...fine} role="img" aria-label={label} />
      {children}
    </div>
  );
}
