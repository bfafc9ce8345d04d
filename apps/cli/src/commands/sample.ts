import { type Command, InvalidArgumentError } from 'commander';
import { addEngineFlags, type EngineFlags, startEngine } from '../engine.js';
import { outOption, seedOption, wholeNumber } from '../flags.js';
import { checkOutput, writeTable } from '../output.js';
import { progressBar } from '../progress.js';
import { readRun } from '../run-folder.js';

interface SampleFlags extends EngineFlags {
  count: number;
  seed: number;
  out: string;
  given?: Record<string, string>;
}

/** Values stay text, since only the model knows the type of a column. */
function addGiven(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It must be COLUMN=VALUE, such as species=Gentoo.');
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError('That column is given already.');
  return { ...earlier, [name]: value };
}

async function runSample(run: string, flags: SampleFlags): Promise<void> {
  const { count, seed, given, out } = flags;
  const { name, bytes, files } = await readRun(run);
  await checkOutput(out, files);
  await startEngine(flags);
  const { load } = await import('@thalweg/estimators');
  using model = await load(bytes, { name });
  await writeTable(out, await model.sample(count, { seed, given, onProgress: progressBar() }));
}

export function addSample(program: Command): void {
  const command = program
    .command('sample')
    .description("draw new rows, as CSV in the data's own columns and units")
    .argument('<RUN>', 'a run folder, or its model file')
    .requiredOption('-n, --count <N>', 'how many rows to draw', wholeNumber(1))
    .option('--given <COLUMN=VALUE>', 'draw rows that have this value; may be repeated', addGiven)
    .addOption(seedOption())
    .addOption(outOption())
    .action(runSample);
  addEngineFlags(command);
}
