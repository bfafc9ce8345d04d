import { owner, ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import {
  narrowTensors,
  type Precision,
  precisions,
  type Table,
  type TensorFileFormat,
  tableLimits,
} from '@thalweg/data';
import { key } from '@thalweg/tensor';
import { requireGiven, requireListeners, requireSeed, requireTable } from './checks.js';
import { type ExportFormat, exportFormats } from './export/index.js';
import type { Estimator } from './kind.js';
import type { Capability, Model, ModelSampleOptions, SaveOptions, ScoreOptions } from './model.js';
import { writeModelFile } from './model-file.js';
import { ofSeveral, requireAgreement } from './ranks.js';
import { isSampleSetting, type SampleSetting, sampleSettings } from './sample-settings.js';
import { listChoices, sha256 } from './training/identity.js';

const CAPABILITIES: readonly Capability[] = [
  'sample',
  'score',
  'impute',
  'predict',
  'evaluate',
  'explain',
  'formula',
];

/** These can do without a table. */
const EXPLAINING: readonly Capability[] = ['explain', 'formula'];

/** For a model without a target. */
const WAYS_OUT: Partial<Record<Capability, string>> = {
  impute: 'Fit a model of kind ebm.',
  score: 'It has no density: fit a model of a kind that has one, such as coupling-flow.',
};

type TableCall = Exclude<Capability, 'sample'>;
type Answer<Call extends TableCall> = Awaited<ReturnType<Model[Call]>>;

/** The model that users hold: a kind's estimator, behind the checks of its arguments. */
export function assemble(estimator: Estimator, identity: Pick<Model, 'kind' | 'seed' | 'settings'>): Model {
  const columns = Object.freeze([...estimator.columns]);
  const summary = Object.freeze({ ...estimator.summary });
  let isDisposed = false;
  const requireAlive = (caller: string): void => {
    if (isDisposed) throw new ThalwegError(`${caller}: the model has been disposed. Fit or load it again.`);
  };
  const capabilities = Object.freeze(CAPABILITIES.filter((call) => estimator[call]));
  const requireCapability = <Call extends Capability>(call: Call): NonNullable<Estimator[Call]> => {
    requireAlive(call);
    const answer = estimator[call];
    if (answer) return answer;
    const wayOut = EXPLAINING.includes(call)
      ? 'Fit a model of kind kan or qkan.'
      : ((estimator.target === undefined ? WAYS_OUT[call] : undefined) ??
        `Fit a model ${call === 'predict' ? 'with' : 'without'} a target.`);
    throw new ThalwegError(
      `${call}: a model of kind ${identity.kind} cannot ${call}. It can ${capabilities.join(', ')}. ${wayOut}`,
    );
  };

  const requireSetting = (name: SampleSetting, value: unknown): void => {
    sampleSettings[name]('sample', { [name]: value });
    if (estimator.takes?.includes(name)) return;
    throw new ThalwegError(`sample: a model of kind ${identity.kind} takes no ${name}. Leave it out.`);
  };
  const sample = async (count: number, options: ModelSampleOptions = {}): Promise<Table> => {
    const { seed = 0, given, cluster: offered, onProgress, onNotice, signal, ...settings } = options;
    const draw = requireCapability('sample');
    for (const [name, value] of Object.entries(settings)) {
      if (!isSampleSetting(name)) requireNoOtherOptions('sample', { [name]: value });
      else if (value !== undefined) requireSetting(name, value);
    }
    requireCount('sample', { count });
    requireSeed('sample', { seed });
    if (given !== undefined) requireGiven('sample', { given });
    requireListeners('sample', options);
    const most = Math.floor(tableLimits.cells / columns.length);
    if (count > most) {
      throw new ThalwegError(
        `sample: a table of these columns holds at most ${most} rows, got ${count}. Draw in parts, with a seed for each.`,
      );
    }
    const cluster = ofSeveral('sample', offered);
    if (cluster) {
      const model = (await sha256(write('safetensors').slice())).slice(0, 16);
      await requireAgreement('sample', cluster, listChoices({ model, count, seed, given, ...settings }));
    }
    return draw(key(seed), count, { ...settings, given, cluster, onProgress, onNotice, signal });
  };
  const onTable =
    <Call extends TableCall>(call: Call) =>
    async (table?: Table, options: ScoreOptions = {}): Promise<Answer<Call>> => {
      const { onNotice, onProgress, signal, ...rest } = options;
      const answer = requireCapability(call);
      requireNoOtherOptions(call, rest);
      if (table !== undefined || !EXPLAINING.includes(call)) requireTable(call, table as Table);
      requireListeners(call, options);
      return (await answer(table as Table, { onNotice, onProgress, signal })) as Answer<Call>;
    };
  const write = (format: TensorFileFormat, precision: Precision = 'float32'): Uint8Array => {
    const { preprocessing } = estimator;
    const tensors = narrowTensors(estimator.tensors(), precision);
    return writeModelFile({ ...identity, columns, summary, preprocessing }, tensors, format);
  };
  const save = ({ precision = 'float32', ...rest }: SaveOptions = {}): Uint8Array => {
    requireAlive('save');
    requireNoOtherOptions('save', rest);
    requireOneOf(precisions)('save', { precision });
    if (precision === 'float32' || estimator.isNarrowable) return write('safetensors', precision);
    throw new ThalwegError(
      `save: a model of kind ${identity.kind} cannot be saved as ${precision}, which is for the kind conv-kan. Leave the precision out.`,
    );
  };
  const exportAs = (format: ExportFormat): Uint8Array => {
    requireAlive('export');
    requireOneOf([...exportFormats])('export', { format });
    if (format === 'json' || format === 'cbor') return write(format);
    if (estimator.program) return estimator.program(format);
    throw new ThalwegError(
      `export: a model of kind ${identity.kind} cannot be written as ${format}, which is for the kinds kan, qkan, mlp and conv-kan. Export it as json or cbor.`,
    );
  };

  const calls = {
    sample,
    score: onTable('score'),
    impute: onTable('impute'),
    predict: onTable('predict'),
    evaluate: onTable('evaluate'),
    explain: onTable('explain'),
    formula: onTable('formula'),
    save,
    export: exportAs,
  };
  const { target, images } = estimator;
  return owner({ ...identity, columns, target, images, capabilities, summary, ...calls }, () => {
    if (!isDisposed) estimator.dispose();
    isDisposed = true;
  });
}
