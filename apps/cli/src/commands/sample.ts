import { type Command, InvalidArgumentError } from 'commander';
import { addEngineFlags, type EngineFlags, startEngine } from '../engine.js';
import { outOption, seedOption, wholeNumber } from '../flags.js';
import { checkOutput, writeLines, writeTable } from '../output.js';
import { progressBar } from '../progress.js';
import { readRun } from '../run-folder.js';
import { isLines } from '../text-input.js';

interface SampleFlags extends EngineFlags {
  count: number;
  seed: number;
  out: string;
  given?: Record<string, string>;
  temperature?: number;
}

/** Values stay text, since only the model knows the type of a column. */
function addGiven(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It must be COLUMN=VALUE, such as species=Gentoo.');
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError('That column is given already.');
  return { ...earlier, [name]: value };
}

function positive(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a positive number, such as 0.7.');
}

async function runSample(run: string, flags: SampleFlags): Promise<void> {
  const { count, seed, given, temperature, out } = flags;
  const { name, bytes, files } = await readRun(run);
  await checkOutput(out, files);
  await startEngine(flags);
  const { load } = await import('@thalweg/estimators');
  using model = await load(bytes, { name });
  const rows = await model.sample(count, { seed, given, temperature, onProgress: progressBar() });
  await (isLines(model.kind, out) ? writeLines : writeTable)(out, rows);
}

export function addSample(program: Command): void {
  const command = program
    .command('sample')
    .description("draw new rows, as CSV in the data's own columns and units, or as lines of text")
    .argument('<RUN>', 'a run folder, or its model file')
    .requiredOption('-n, --count <N>', 'how many rows to draw', wholeNumber(1))
    .option('--given <COLUMN=VALUE>', 'draw rows that have this value; may be repeated', addGiven)
    .option(
      '--temperature <T>',
      'for rbm, char-rbm and dbn: below 1, samples are more typical (default: 1)',
      positive,
    )
    .addOption(seedOption())
    .addOption(outOption())
    .action(runSample);
  addEngineFlags(command);
}
