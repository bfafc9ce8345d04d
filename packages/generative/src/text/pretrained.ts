// DistilBERT's files, as transformers saves them.
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { decodeSafetensors, type Safetensors } from '@thalweg/data';

/** A trained DistilBERT, as plain data. */
export interface PretrainedDistilBert {
  readonly heads: number;
  /** Whether text is put in lower case, without accents. */
  readonly lowercase: boolean;
  /** The tokens, in the order of their ids. */
  readonly vocabulary: readonly string[];
  /** Named as in transformers, from `embeddings.` and `transformer.` on. */
  readonly tensors: Safetensors['tensors'];
}

/** The options of {@link decodeDistilBert}. */
export interface DecodeDistilBertOptions {
  /** What messages call the input, usually its folder. */
  name?: string;
}

/** All that `decodeDistilBert` reads. */
export const DISTILBERT_FILES = [
  'config.json',
  'tokenizer_config.json',
  'vocab.txt',
  'tokenizer.json',
  'model.safetensors',
] as const;

type Json = Record<string, unknown>;

/**
 * Reads `config.json`, `model.safetensors`, and `vocab.txt` or `tokenizer.json`, which `files` holds by name. A cased
 * model needs its `tokenizer_config.json` too. The head of any task is left out.
 */
export function decodeDistilBert(
  files: Readonly<Record<string, Uint8Array>>,
  { name = 'decodeDistilBert', ...rest }: DecodeDistilBertOptions = {},
): PretrainedDistilBert {
  requireNoOtherOptions('decodeDistilBert', rest);
  const refuse = (cause: string): ThalwegError =>
    new ThalwegError(`${name}: ${cause}. Give the files of a DistilBERT model, as transformers saves them.`);
  const bytesOf = (file: string): Uint8Array => {
    if (files?.[file] instanceof Uint8Array) return files[file];
    throw refuse(`there is no ${file}`);
  };
  const textOf = (file: string): string => new TextDecoder().decode(bytesOf(file));
  const jsonOf = (file: string): Json => {
    const text = textOf(file);
    try {
      return JSON.parse(text) ?? {};
    } catch {
      throw refuse(`${file} is not JSON`);
    }
  };
  const readVocabulary = (): string[] => {
    if (files['vocab.txt'] || !files['tokenizer.json'])
      return textOf('vocab.txt')
        .trimEnd()
        .split(/\r\n?|\n/);
    const entries = Object.entries((jsonOf('tokenizer.json').model as Json | undefined)?.vocab ?? {});
    return entries.sort(([, a], [, b]) => a - b).map(([token]) => token);
  };

  const { model_type: type, activation = 'gelu', n_heads: heads, n_layers: layers } = jsonOf('config.json');
  if (type !== 'distilbert') throw refuse(`its model_type is ${JSON.stringify(type)}, not "distilbert"`);
  if (activation !== 'gelu') throw refuse(`its activation is ${JSON.stringify(activation)}, not "gelu"`);
  if (!Number.isInteger(heads) || !Number.isInteger(layers)) throw refuse('it lacks n_heads or n_layers');
  const settings = files['tokenizer_config.json'] ? jsonOf('tokenizer_config.json') : {};
  const lowercase = settings.do_lower_case !== false;
  if ((settings.strip_accents ?? lowercase) !== lowercase || settings.tokenize_chinese_chars === false)
    throw refuse('its tokenizer changes strip_accents or tokenize_chinese_chars, which is not supported');
  const vocabulary = readVocabulary();

  const stored = decodeSafetensors(bytesOf('model.safetensors'), { name: `${name}/model.safetensors` });
  const tensors = Object.entries(stored.tensors)
    .map(([path, tensor]) => [path.replace(/^distilbert\./, ''), tensor] as const)
    .filter(([path]) => /^(embeddings|transformer)\..*\.(weight|bias)$/.test(path));
  const found = new Set(tensors.flatMap(([path]) => /^transformer\.layer\.(\d+)\./.exec(path)?.[1] ?? []));
  if (found.size !== layers)
    throw refuse(`n_layers is ${layers}, but the weights are of ${found.size} layers`);
  return { heads: heads as number, lowercase, vocabulary, tensors: Object.fromEntries(tensors) };
}
