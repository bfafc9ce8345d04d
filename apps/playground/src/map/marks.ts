import { type Box, type Points, shareOf } from '../plane.js';
import type { Palette } from './palette.js';

export interface Marks {
  readonly data?: Points;
  readonly chains?: Points;
  /** The path of one chain, oldest first. */
  readonly trail?: Points;
}

const FEW_POINTS = 600;

/** `scale` is the canvas's pixels for each pixel of the page. */
export function paintMarks(
  context: CanvasRenderingContext2D,
  box: Box,
  { data, chains, trail }: Marks,
  palette: Palette,
  scale: number,
): void {
  const { width, height } = context.canvas;
  const unit = scale * Math.min(1, 0.42 + width / scale / 1300);
  const place = ({ x, y }: Points, i: number): [number, number] => [
    shareOf(box.x, x[i]) * width,
    (1 - shareOf(box.y, y[i])) * height,
  ];
  const dots = (points: Points | undefined, radius: number, colour: string, first = 0): void => {
    context.fillStyle = colour;
    for (let i = first; points && i < points.x.length; i++) {
      context.beginPath();
      context.arc(...place(points, i), radius * unit, 0, 2 * Math.PI);
      context.fill();
    }
  };

  context.clearRect(0, 0, width, height);
  dots(data, data && data.x.length < FEW_POINTS ? 1.9 : 1.3, palette.data);
  dots(chains, 3.9, palette.rim);
  dots(chains, 2.9, palette.chain);
  if (!trail) return;
  const { length } = trail.x;
  Object.assign(context, { strokeStyle: palette.trail, lineWidth: 1.8 * unit, lineCap: 'round' });
  for (let i = 1; i < length; i++) {
    context.globalAlpha = (i + 1) / length;
    context.beginPath();
    context.moveTo(...place(trail, i - 1));
    context.lineTo(...place(trail, i));
    context.stroke();
  }
  dots(trail, 4.5, palette.trail, length - 1);
}
