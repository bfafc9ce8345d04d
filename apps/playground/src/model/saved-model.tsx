import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { FormulaCard } from '../kan/formula-card.js';
import { NetworkCard } from '../kan/network-card.js';
import { Pruning } from '../kan/pruning.js';
import { useInspection } from '../kan/use-inspection.js';
import { DownloadModel } from '../parts/download.js';
import { Facts } from '../parts/facts.js';
import { count, metricFacts } from '../parts/format.js';
import { Messages } from '../parts/messages.js';
import { RunButton } from '../parts/run-button.js';
import { Split } from '../parts/split.js';
import { useJob } from '../shell/use-job.js';
import type { ViewProps } from '../shell/view.js';
import type { OpenedModel } from '../worker/open-file.js';
import { RowsCard } from './rows-card.js';
import { Samples } from './samples.js';

const MOST_NAMES = 8;

function leadOf({ columns, target }: OpenedModel): string {
  const more = columns.length - MOST_NAMES;
  const names = `${columns.slice(0, MOST_NAMES).join(', ')}${more > 0 ? ` and ${count(more)} more` : ''}`;
  return target === undefined ? `Models ${names}.` : `Predicts ${target} from ${names}.`;
}

function factsOf({ kind, summary }: OpenedModel): [string, string][] {
  const counts = Object.entries({ Rows: summary.rows, Parameters: summary.parameters });
  return [
    ['Kind', kind],
    ...counts.flatMap(([name, value]): [string, string][] => (value ? [[name, count(value)]] : [])),
  ];
}

/** Whatever a model can do: draw samples, explain itself, and predict or score a table that is opened after it. */
export function SavedModel({ model, ...props }: ViewProps & { model: OpenedModel }): JSX.Element {
  const { isInFront, file, chooseFile } = props;
  const { bytes, capabilities, kind } = model;
  const [canSample, canExplain, canPredict, canScore] = (
    ['sample', 'explain', 'predict', 'score'] as const
  ).map((call) => capabilities.includes(call));
  const [table, setTable] = useState<typeof file>();
  const seen = useRef(file);
  useEffect(() => {
    if (isInFront && seen.current !== file) setTable(file);
    seen.current = file;
  }, [file, isInFront]);

  const sampling = useJob('sampleModel', isInFront);
  const [prompt, setPrompt] = useState('');
  const seed = useRef(0);
  const sample = (): void =>
    sampling.start({ bytes, seed: seed.current++, prompt: prompt.trim() || undefined }, { keep: true });
  useEffect(() => void (canSample && sample()), []);

  const inspection = useInspection(canExplain ? bytes : undefined, table?.table, isInFront);
  const explained = inspection.explaining.result;
  const current = explained?.bytes ?? bytes;
  const applying = useJob('applyModel');
  useEffect(() => {
    if (table && (canPredict || canScore)) applying.start({ bytes: current, table: table.table });
  }, [table, inspection.threshold > 0 && current]);
  const [title, fileName] = canPredict ? ['Predictions', 'predictions.csv'] : ['Scores', 'scores.csv'];

  const stage = (
    <>
      {applying.result && (
        <RowsCard title={`${title} for ${table?.name}`} fileName={fileName} rows={applying.result.rows} />
      )}
      {sampling.result && <Samples {...sampling.result} />}
      {canSample && !sampling.result && <div class="card empty">Samples will appear here.</div>}
      {canExplain && <NetworkCard explanation={explained?.explanation} />}
      {canExplain && <FormulaCard {...inspection} />}
      {!canSample && !canExplain && !applying.result && (
        <div class="card empty">Drop a table here, and the model predicts each of its rows.</div>
      )}
    </>
  );
  return (
    <Split title={model.name} lead={leadOf(model)} stage={stage}>
      <Facts facts={factsOf(model)} />
      {kind === 'text-to-image' && (
        <label class="field">
          <span>Prompt</span>
          <input
            class="text"
            value={prompt}
            onInput={({ currentTarget }) => setPrompt(currentTarget.value)}
          />
        </label>
      )}
      {canSample && <RunButton job={sampling} label="Sample again" onStart={sample} />}
      <Messages {...sampling} />
      {(canPredict || canScore) && (
        <button type="button" onClick={chooseFile}>
          {canPredict ? 'Predict' : 'Score'} the rows of a table
        </button>
      )}
      {!canExplain && applying.result?.metrics && <Facts facts={metricFacts(applying.result.metrics)} />}
      <Messages {...applying} />
      {canExplain && (
        <div class="group">
          <Pruning {...inspection} />
          <DownloadModel bytes={explained?.bytes} />
        </div>
      )}
    </Split>
  );
}
