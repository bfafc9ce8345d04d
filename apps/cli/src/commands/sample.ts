import { type Command, InvalidArgumentError, Option } from 'commander';
import { addEngineFlags, type EngineFlags, startEngine } from '../engine.js';
import { requireCsvName } from '../file-names.js';
import { notice, outOption, seedOption, wholeNumber } from '../flags.js';
import { geometryWriter } from '../geometry-files.js';
import { imageWriter } from '../image-output.js';
import { checkOutput, writeLines, writeTable } from '../output.js';
import { progressBar } from '../progress.js';
import { fromFirstRank, joinJob } from '../ranks.js';
import { readRun } from '../run-folder.js';
import { isLines } from '../text-input.js';

interface SampleFlags extends EngineFlags {
  count: number;
  seed: number;
  out: string;
  given?: Record<string, string>;
  temperature?: number;
  steps?: number;
  guidance?: number;
  prompt?: string;
  negativePrompt?: string;
  size?: [height: number, width: number];
  points?: number;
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

function nonNegative(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number that is 0 or more, such as 3.');
}

function imageSize(text: string): SampleFlags['size'] {
  const [, width, height = width] = /^([1-9]\d*)(?:[x×]([1-9]\d*))?$/i.exec(text) ?? [];
  if (width) return [Number(height), Number(width)];
  throw new InvalidArgumentError(
    'It must be WIDTHxHEIGHT in pixels, such as 64x48, or one number for a square.',
  );
}

async function runSample(run: string, own: SampleFlags): Promise<void> {
  const [cluster, flags] = await joinJob(own);
  const { count, out, seed, given, temperature, steps, guidance, prompt, negativePrompt, size, points } =
    flags;
  const { name, bytes, files } = await fromFirstRank(cluster, () => readRun(run));
  await startEngine(flags);
  const { load } = await import('@thalweg/estimators');
  using model = await load(bytes, { name });
  const settings = {
    seed,
    given,
    temperature,
    steps,
    guidance,
    prompt,
    negativePrompt,
    size,
    points,
    cluster,
  };
  if (cluster?.rank) return void (await model.sample(count, settings));
  const write = (await geometryWriter(model.kind, out, files)) ?? (await imageWriter(model, out, files));
  if (!write) {
    requireCsvName(out);
    await checkOutput(out, files);
  }
  const rows = await model.sample(count, { ...settings, onProgress: progressBar(), onNotice: notice });
  if (write) await write(rows);
  else await (isLines(model.kind, out) ? writeLines : writeTable)(out, rows);
}

export function define(command: Command): void {
  command
    .argument('<RUN>', 'a run folder, or its model file')
    .requiredOption('-n, --count <N>', 'how many rows to draw', wholeNumber(1))
    .option('--given <COLUMN=VALUE>', 'draw rows that have this value; may be repeated', addGiven)
    .option(
      '--temperature <T>',
      'for rbm, char-rbm, dbn and coupling-flow: below 1, samples are more typical (default: 1)',
      positive,
    )
    .option(
      '--steps <N>',
      'for flow, diffusion, text-to-image and point-cloud: the steps of the sampler',
      wholeNumber(1),
    )
    .option(
      '--guidance <W>',
      'for flow, diffusion and text-to-image: above 1, draws follow their class or prompt more closely',
      nonNegative,
    )
    .addOption(
      new Option('--prompt <TEXT>', 'for text-to-image: what to draw, once unless -n is given').implies({
        count: 1,
      }),
    )
    .option('--negative-prompt <TEXT>', 'for text-to-image: what to steer away from')
    .option('--size <WIDTHxHEIGHT>', 'for text-to-image (default: that of the training images)', imageSize)
    .option(
      '--points <N>',
      'for point-cloud: the points of each shape (default: as in the data)',
      wholeNumber(1),
    )
    .addOption(seedOption())
    .addOption(outOption('the CSV file to write; for images and shapes also a PNG or PLY file, or a folder'))
    .action(runSample);
  addEngineFlags(command);
}
