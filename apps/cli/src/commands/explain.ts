import type { Table } from '@thalweg/data';
import { writeFileAtomic } from '@thalweg/data/node';
import type { Model } from '@thalweg/estimators';
import { type Command, Option } from 'commander';
import { addEngineFlags, type EngineFlags } from '../engine.js';
import { explanationText } from '../explanation.js';
import { requireSvgName } from '../file-names.js';
import { notice } from '../flags.js';
import { loadModel } from '../model-input.js';
import { progressBar } from '../progress.js';
import { addReaderFlags, type ReaderFlags, readData } from '../reader.js';
import { say, showStatus } from '../terminal.js';

interface ExplainFlags extends ReaderFlags, EngineFlags {
  out: string;
  formula?: boolean;
  diagram?: boolean;
  json?: boolean;
}

const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

async function explanationOf(model: Model, table: Table | undefined, flags: ExplainFlags): Promise<string> {
  const explanation = await model.explain(table, { onNotice: notice, onProgress: progressBar() });
  const { diagram, ...figures } = explanation;
  if (flags.diagram) return `${diagram.svg}\n`;
  return flags.json ? asJson(figures) : explanationText(explanation);
}

/** The formula goes to standard output alone, so that a program can take it. */
async function formulaOf(model: Model, table: Table | undefined, flags: ExplainFlags): Promise<string> {
  const formula = await model.formula(table, { onNotice: notice, onProgress: progressBar() });
  const { rows, ...metrics } = formula.metrics;
  const figures = Object.entries(metrics).map(
    ([name, value]) => `${name} ${Number(value.toPrecision(name === 'r2' ? 6 : 4))}`,
  );
  const where = formula.isHeldOut ? 'that the search never saw' : 'that it was fitted to';
  say(`${model.target} = ${formula.text}`);
  say(`The formula's own error, on ${rows} rows ${where}: ${figures.join(', ')}.`);
  return flags.json ? asJson(formula) : `${formula.javascript}\n`;
}

async function runExplain(run: string, data: string | undefined, flags: ExplainFlags): Promise<void> {
  if (flags.diagram) requireSvgName(flags.out);
  using model = await loadModel(run, data ?? '', flags);
  const table = data === undefined ? undefined : await readData(data, flags);
  const text = await (flags.formula ? formulaOf : explanationOf)(model, table, flags);
  showStatus();
  await writeFileAtomic(flags.out, text);
}

export function define(command: Command): void {
  command
    .argument('<RUN>', 'a run of kind kan or qkan, or its model file')
    .argument('[DATA]', 'the rows to measure on (default: those that the model keeps)')
    .option('--formula', 'write one JavaScript expression in the column names, and tell its error')
    .addOption(
      new Option('--diagram', "draw the network with each edge's curve, as SVG").conflicts([
        'formula',
        'json',
      ]),
    )
    .option('--json', 'write JSON')
    .addOption(new Option('--out <FILE>', 'the file to write').default('-', 'standard output'))
    .action(runExplain);
  addReaderFlags(command);
  addEngineFlags(command);
}
