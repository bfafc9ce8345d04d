import { decodeTable, type ReadTableOptions, recordsFromTable, type Table } from '@thalweg/data';
import { fit, load, type Model, report } from '@thalweg/estimators';
import { loadCalibration } from '@thalweg/estimators/rivers';

export async function readTable(bytes: Uint8Array, options: ReadTableOptions): Promise<unknown> {
  return recordsFromTable(await decodeTable(bytes, options));
}

/** What a command of `thalweg` is to show of a model, as in the fixtures' expected.json. */
export interface Question {
  readonly command: 'score' | 'predict' | 'sample';
  readonly column: string;
  readonly options?: { steps?: number; prompt?: string };
}

const ROWS = 12;

async function ask(model: Model, table: Table, { command, column, options }: Question): Promise<unknown[]> {
  if (command === 'score') return Array.from(await model.score(table)).slice(0, ROWS);
  const answer = await (command === 'predict' ? model.predict(table) : model.sample(ROWS, options));
  return recordsFromTable(answer)
    .slice(0, ROWS)
    .map((row) => row[column]);
}

export async function useModel(file: Uint8Array, data: Uint8Array, question: Question): Promise<unknown[]> {
  const model = await load(file);
  return ask(model, await decodeTable(data), question).finally(() => model.dispose());
}

export async function resaveCalibration(file: Uint8Array): Promise<Uint8Array> {
  const calibration = await loadCalibration(file);
  const saved = calibration.save();
  calibration.dispose();
  return saved;
}

export async function fitModel(data: Uint8Array): Promise<{ file: Uint8Array; page: string }> {
  const settings = { model: { hiddenDims: [3] }, training: { steps: 10 } };
  const table = await decodeTable(data);
  const fitted = await fit(table, { kind: 'mlp', target: 'y', settings });
  const result = { file: fitted.model.save(), page: await report(fitted, table) };
  fitted.model.dispose();
  return result;
}
