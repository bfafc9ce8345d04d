import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { MOST_LISTED_COLUMNS } from '../limits.js';
import { Chips, Select } from '../parts/fields.js';
import { Messages } from '../parts/messages.js';
import { useSource } from '../parts/use-source.js';
import { isContinuous, type Points } from '../plane.js';
import type { ViewProps } from '../shell/view.js';
import { DrawingPad } from './drawing-pad.js';
import {
  drawnScene,
  joinPoints,
  type Scene,
  SHAPES,
  type ShapeName,
  shapeScene,
  tableScene,
} from './scenes.js';

interface Chosen {
  /** An empty sheet, if there are no points yet. */
  readonly scene: Scene;
  /** Those of the scene, and of a stroke that is being drawn. */
  readonly shown: Points;
  readonly controls: JSX.Element;
  readonly pad: JSX.Element | false;
}

const OPTIONS = [
  ...Object.entries(SHAPES).map(([name, { label }]) => [name as ShapeName, label] as const),
  ['drawn', 'Draw'] as const,
];

/** The choice of points: a shape, a drawing, or two columns of a file. */
export function useScene({ file }: ViewProps, onDraw: () => void): Chosen {
  const source = useSource<ShapeName | 'drawn'>(OPTIONS, file);
  const [strokes, setStrokes] = useState<readonly Points[]>([]);
  const [stroke, setStroke] = useState<Points>();
  const usable = useMemo(
    () =>
      file?.table.columns
        .filter(isContinuous)
        .slice(0, MOST_LISTED_COLUMNS)
        .map(({ name }) => name) ?? [],
    [file],
  );
  const [picked, setPicked] = useState<readonly string[]>([]);
  const [x, y] = picked.length > 0 && picked.every((name) => usable.includes(name)) ? picked : usable;

  const scene = useMemo(() => {
    if (source.value === 'drawn') return drawnScene(strokes);
    if (source.value !== 'file') return shapeScene(source.value);
    return file && y !== undefined ? tableScene(file.table, [x, y]) : drawnScene([]);
  }, [source.value, strokes, file, x, y]);
  const shown = useMemo(() => (stroke ? joinPoints([scene.shown, stroke]) : scene.shown), [scene, stroke]);

  const undo = (): void => setStrokes((earlier) => earlier.slice(0, -1));
  const columns = usable.map((name) => [name, name] as const);
  const lack = `A landscape needs two columns of numbers that vary, and ${file?.name} has ${usable.length}. Try it under KAN.`;
  const controls = (
    <>
      <Chips label="Data, or drop a CSV anywhere" {...source} />
      {source.value === 'drawn' && (
        <div class="row">
          <button type="button" onClick={undo}>
            Undo
          </button>
          <button type="button" onClick={() => setStrokes([])}>
            Clear
          </button>
          <p id="drawing-help" class="hint">
            Drag on the map. Or tab to it: arrows move the pen, Space lowers and lifts it, and Backspace
            undoes.
          </p>
        </div>
      )}
      {source.value === 'file' && y === undefined && <Messages error={lack} notices={[]} />}
      {source.value === 'file' && y !== undefined && (
        <div class="pair">
          <Select
            label="Across"
            value={x}
            options={columns}
            onChange={(to) => setPicked([to, to === y ? x : y])}
          />
          <Select
            label="Up"
            value={y}
            options={columns}
            onChange={(to) => setPicked([to === x ? y : x, to])}
          />
        </div>
      )}
    </>
  );
  const onStroke = (points: Points): void => {
    onDraw();
    setStroke(points);
  };
  const onLift = (points: Points): void => {
    setStrokes((earlier) => [...earlier, points]);
    setStroke(undefined);
  };
  const pad = source.value === 'drawn' && <DrawingPad onStroke={onStroke} onLift={onLift} onUndo={undo} />;
  return { scene, shown, controls, pad };
}
