import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Points } from '../plane.js';
import { type Place, spray } from './brush.js';
import { joinPoints } from './scenes.js';

interface Props {
  /** The stroke so far, while the pen is down. */
  onStroke(stroke: Points): void;
  onLift(stroke: Points): void;
  onUndo(): void;
}

const MOVES: Readonly<Record<string, Place>> = {
  ArrowLeft: [-1 / 32, 0],
  ArrowRight: [1 / 32, 0],
  ArrowUp: [0, 1 / 24],
  ArrowDown: [0, -1 / 24],
};

const within = (share: number): number => Math.max(0, Math.min(1, share));

function placeOf({ currentTarget, clientX, clientY }: JSX.TargetedPointerEvent<HTMLElement>): Place {
  const { left, bottom, width, height } = currentTarget.getBoundingClientRect();
  return [within((clientX - left) / width), within((bottom - clientY) / height)];
}

/** A pen that a pointer or the keyboard moves over the map. */
export function DrawingPad({ onStroke, onLift, onUndo }: Props): JSX.Element {
  const pen = useRef<{ place: Place; stroke?: Points }>({ place: [0.5, 0.5] }).current;
  const [shown, setShown] = useState({ ...pen });
  const update = (place: Place, stroke: Points | undefined): void => {
    setShown({ ...Object.assign(pen, { place, stroke }) });
    if (stroke) onStroke(stroke);
  };
  const press = (place: Place): void => update(place, spray(place));
  const move = (to: Place): void => update(to, pen.stroke && joinPoints([pen.stroke, spray(pen.place, to)]));
  const lift = (): void => {
    if (pen.stroke) onLift(pen.stroke);
    update(pen.place, undefined);
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    const { key, repeat } = event;
    if (key in MOVES) move([within(pen.place[0] + MOVES[key][0]), within(pen.place[1] + MOVES[key][1])]);
    else if (key === 'Backspace') onUndo();
    else if (key !== ' ' && key !== 'Enter') return;
    else if (!repeat) (pen.stroke ? lift : press)(pen.place);
    event.preventDefault();
  };
  const onPointerDown = (event: JSX.TargetedPointerEvent<HTMLElement>): void => {
    if (event.button !== 0) return;
    lift();
    event.currentTarget.setPointerCapture(event.pointerId);
    press(placeOf(event));
  };

  const [across, up] = shown.place.map((share) => Math.round(1000 * share) / 10);
  return (
    <div
      class="pad"
      role="application"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: an application takes the keys itself.
      tabIndex={0}
      aria-label="Drawing pad"
      aria-describedby="drawing-help"
      onKeyDown={onKeyDown}
      onBlur={lift}
      onPointerDown={onPointerDown}
      onPointerMove={(event) =>
        event.currentTarget.hasPointerCapture(event.pointerId) && move(placeOf(event))
      }
      onLostPointerCapture={lift}
    >
      <span class="pen" data-down={Boolean(shown.stroke)} style={{ left: `${across}%`, bottom: `${up}%` }} />
      <span class="unseen" aria-live="polite">
        {`Pen ${shown.stroke ? 'down' : 'up'}, ${Math.round(across)}% across, ${Math.round(up)}% up`}
      </span>
    </div>
  );
}
