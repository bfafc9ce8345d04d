import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { type Alias, isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import { ConfigLayer } from './layer.js';
import { configLimits } from './limits.js';
import { prepare, refuseStrayText, tooLarge } from './prepare.js';
import { type ConfigPath, clip, isTree, requireShallow, show } from './tree.js';

/** The options of {@link parseConfig}. */
export interface ParseConfigOptions {
  /** What messages call the text, usually its file name. */
  name?: string;
}

const REMEDIES: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  MULTIPLE_DOCS: 'Keep one, and join others to it with extends.',
  TAG_RESOLVE_FAILED: 'Remove the tag: a configuration holds plain data only.',
  BAD_DQ_ESCAPE: 'Put a path with backslashes in single quotes.',
};

/** How a value was written, in a tree shaped like the values. */
interface Mark {
  /** Of its key. */
  line?: number;
  /** Its text, if it is a number. */
  numeral?: string;
  readonly children: Map<string | number, Mark>;
}

function newMark(parent?: Mark, key: string | number = '', line?: number): Mark {
  const mark = { line, children: new Map() };
  parent?.children.set(key, mark);
  return mark;
}

export interface Parsed {
  readonly value: unknown;
  markAt(path: ConfigPath): Mark | undefined;
}

/** Plain data from YAML, of which JSON is a part. No tag is honoured but those of plain data. */
export function parseYaml(source: string, name: string): Parsed {
  const { text, restore } = prepare(source, name);
  const lineCounter = new LineCounter();
  const options = { lineCounter, prettyErrors: false, uniqueKeys: false, resolveKnownTags: false };
  const document = parseDocument(text, { ...options, schema: 'core', merge: false });
  const lineAt = (offset = 0): number => Math.max(1, lineCounter.linePos(offset).line);
  const placeOf = (node: unknown): string => `${name}:${lineAt((node as Node | null)?.range?.[0])}`;

  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    refuseStrayText(text, name);
    const cause = problem.code === 'MULTIPLE_DOCS' ? 'It holds several documents' : clip(problem.message);
    const remedy = REMEDIES[problem.code] ?? 'Check the indentation, quotes and brackets there.';
    throw new ThalwegError(
      `${name}:${lineAt(problem.pos[0])}: this is not valid YAML or JSON. ${cause}. ${remedy}`,
    );
  }

  const targets = new Map<Alias, Node | undefined>();
  let [valueCount, aliasCount, textLength] = [0, 0, 0];
  const follow = (alias: Alias): Node => {
    if (++aliasCount > configLimits.aliases) {
      throw new ThalwegError(
        `${placeOf(alias)}: aliases are expanded more than ${configLimits.aliases} times. Use fewer, or share settings with extends.`,
      );
    }
    if (!targets.has(alias)) targets.set(alias, alias.resolve(document));
    const target = targets.get(alias);
    if (target) return target;
    throw new ThalwegError(
      `${placeOf(alias)}: the alias *${clip(alias.source)} has no anchor above it. If it is text, quote it.`,
    );
  };

  const textOf = (written: string): string => {
    textLength += written.length;
    if (textLength > configLimits.size) throw tooLarge(`${name}, with its aliases expanded`);
    return restore(written);
  };

  const convert = (node: unknown, mark: Mark, depth: number): unknown => {
    requireShallow(placeOf(node), depth);
    if (++valueCount > configLimits.values) {
      throw new ThalwegError(
        `${name}: there are more than ${configLimits.values} values. Keep data in a file of its own.`,
      );
    }
    if (isAlias(node)) return convert(follow(node), mark, depth);
    if (isScalar(node) && typeof node.value === 'number') mark.numeral = node.source;
    if (isScalar(node)) return typeof node.value === 'string' ? textOf(node.value) : node.value;
    if (isSeq(node)) return node.items.map((item, at) => convert(item, newMark(mark, at), depth + 1));
    if (!isMap(node)) return null;

    const entries = new Map<string, unknown>();
    const isMerge = (key: unknown): boolean => isScalar(key) && key.type === 'PLAIN' && key.value === '<<';
    for (const { key, value } of node.items.filter((pair) => isMerge(pair.key))) {
      for (const item of isSeq(value) ? value.items.toReversed() : [value]) {
        const merged = convert(item, mark, depth);
        if (!isTree(merged))
          throw new ThalwegError(`${placeOf(key)}: << needs a mapping, got ${show(merged)}.`);
        for (const entry of Object.entries(merged)) entries.set(...entry);
      }
    }
    const seen = new Set<string>();
    for (const { key, value } of node.items.filter((pair) => !isMerge(pair.key))) {
      if (!isScalar(key))
        throw new ThalwegError(`${placeOf(key)}: a key must be a name. If it is text, quote it.`);
      const label = textOf(String(key.value));
      if (seen.has(label))
        throw new ThalwegError(`${placeOf(key)}: ${clip(label)} is set twice. Keep one of the two.`);
      seen.add(label);
      entries.set(label, convert(value, newMark(mark, label, lineAt(key.range?.[0])), depth + 1));
    }
    return Object.fromEntries(entries);
  };
  const root = newMark();
  return {
    value: convert(document.contents, root, 0),
    markAt: (path) => path.reduce<Mark | undefined>((mark, key) => mark?.children.get(key), root),
  };
}

/** One value in YAML, such as `3`, `true` or `[64, 64]`. Anything else is the text itself. */
export function parseValue(text: string): unknown {
  try {
    return parseYaml(text, 'value').value ?? (/^\s*(null|~)\s*$/.test(text) ? null : text);
  } catch (error) {
    if (error instanceof ThalwegError) return text;
    throw error;
  }
}

/** Reads YAML or JSON into a layer that knows the line of each key. */
export function parseConfig(
  text: string,
  { name = 'config', ...rest }: ParseConfigOptions = {},
): ConfigLayer {
  requireNoOtherOptions('parseConfig', rest);
  if (typeof text !== 'string')
    throw new ThalwegError(`parseConfig: text must be a string, got ${show(text)}.`);
  const { value, markAt } = parseYaml(text, name);
  if (value !== null && !isTree(value)) {
    const got = Array.isArray(value) ? 'a list' : 'plain text';
    throw new ThalwegError(`${name}: expected settings such as "seed: 1", in YAML or JSON, got ${got}.`);
  }
  const locate = (path: ConfigPath): string => {
    const line = markAt(path)?.line;
    if (line !== undefined) return `${name}:${line}`;
    return path.length > 0 ? locate(path.slice(0, -1)) : name;
  };
  return new ConfigLayer(value ?? {}, locate, (path) => markAt(path)?.numeral);
}
