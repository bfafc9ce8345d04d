import { ThalwegError } from '@thalweg/core';
import { Document, Scalar, visit } from 'yaml';
import { escapeReferences } from './environment.js';
import { ConfigLayer } from './layer.js';
import { isTree, mapLeaves, show } from './tree.js';

/** A layer's text is already as it would be written. In other text, `${` must not turn into a reference. */
function written(caller: string, config: object): unknown {
  if (!isTree(config))
    throw new ThalwegError(`${caller}: expected an object of settings, got ${show(config)}.`);
  const isLayer = config instanceof ConfigLayer;
  return mapLeaves(isLayer ? config.values : config, (leaf) => {
    if (typeof leaf === 'string') return isLayer ? leaf : escapeReferences(leaf);
    const isNumber = typeof leaf === 'number' && (caller === 'formatConfigYaml' || Number.isFinite(leaf));
    if (isNumber || typeof leaf === 'boolean' || leaf === null || leaf === undefined) return leaf;
    throw new ThalwegError(`${caller}: settings must be plain data, got ${show(leaf)}. Write it as text.`);
  });
}

/** YAML that reads back as the same values. */
export function formatConfigYaml(config: object): string {
  const document = new Document(written('formatConfigYaml', config));
  visit(document, {
    Scalar(_, node) {
      // Unquoted, it would be a merge key.
      if (node.value === '<<') node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return document.toString({ lineWidth: 0, blockQuote: false });
}

/** JSON that reads back as the same values. */
export function formatConfigJson(config: object): string {
  return `${JSON.stringify(written('formatConfigJson', config), null, 2)}\n`;
}
