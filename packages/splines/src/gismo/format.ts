import { ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions } from '@thalweg/core/internal';
import { show } from '../checks.js';
import { checkedSpline } from '../spline.js';
import {
  type GismoFile,
  type GismoPatch,
  type MultiPatch,
  type PatchSide,
  requireTopology,
} from './model.js';

const CALLER = 'formatGismo';

/** What XML 1.0 has no way to write. */
const UNWRITABLE = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

function escapeAttribute(text: string): string {
  if (!UNWRITABLE.test(text)) return text.replace(/[<>&"\t\n\r]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  throw new ThalwegError(
    `${CALLER}: XML cannot hold the control characters in ${show(text)}. Take them out.`,
  );
}

/** The lines of an element. Text stays on the line of its tags. */
function element(name: string, attributes: Record<string, unknown>, content: string | string[]): string[] {
  const pairs = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const tag = `<${name}${pairs.map(([key, value]) => ` ${key}="${escapeAttribute(String(value))}"`).join('')}>`;
  if (typeof content === 'string') return [`${tag}${content}</${name}>`];
  return [tag, ...content.map((line) => `  ${line}`), `</${name}>`];
}

function geometryLines({ spline, id, index, label }: GismoPatch): string[] {
  const { bases, coefficients, weights } = spline;
  const isCurve = bases.length === 1;
  const typeOf = (kind: string): string => (isCurve ? kind : `Tensor${kind}${bases.length}`);
  let basis = bases.flatMap(({ degree, knots }, direction) => {
    const attributes = { type: 'BSplineBasis', index: isCurve ? undefined : direction };
    return element('Basis', attributes, element('KnotVector', { degree }, knots.join(' ')));
  });
  if (!isCurve) basis = element('Basis', { type: typeOf('BSplineBasis') }, basis);
  if (weights) {
    basis = element('Basis', { type: typeOf('NurbsBasis') }, [
      ...basis,
      ...element('weights', {}, weights.join(' ')),
    ]);
  }
  const rows = coefficients.map((row) => row.join(' '));
  const coefs = element('coefs', { geoDim: coefficients[0].length }, rows);
  return element('Geometry', { type: typeOf(weights ? 'Nurbs' : 'BSpline'), id, index, label }, [
    ...basis,
    ...coefs,
  ]);
}

function multiPatchLines(multiPatch: MultiPatch, all: readonly GismoPatch[], id: number): string[] {
  const parDim = requireTopology(CALLER, multiPatch, all);
  const { label, patches, interfaces, boundaries } = multiPatch;
  const ids = patches.map((patch) => all[patch].id);
  const members = new Set(ids);
  if (members.size !== ids.length || all.filter((patch) => members.has(patch.id)).length !== ids.length) {
    throw new ThalwegError(
      `${CALLER}: each patch of a MultiPatch needs an id of its own. Leave the ids out.`,
    );
  }
  const sideText = ({ patch, side }: PatchSide): string => `${all[patch].id} ${side}`;
  const joins = interfaces.map(({ first, second, directions, aligned }) =>
    [sideText(first), sideText(second), ...directions, ...aligned.map((flag) => (flag ? 1 : 0))].join(' '),
  );
  return element('MultiPatch', { parDim, id, label }, [
    ...element('patches', { type: 'id_index' }, ids.join(' ')),
    ...element('interfaces', {}, joins),
    ...boundaries.flatMap(({ name, sides }) => element('boundary', { name }, sides.map(sideText))),
  ]);
}

/** A G+Smo XML file, with numbers at full precision. Whatever has no id gets the lowest that is free. */
export function formatGismo(file: GismoFile): string {
  const { patches, multiPatches = [], ...rest } = { ...file };
  if (!Array.isArray(patches) || patches.length === 0 || !Array.isArray(multiPatches)) {
    throw new ThalwegError(
      `${CALLER}: expected { patches: [{ spline }] }, and multiPatches as an array if any.`,
    );
  }
  requireNoOtherOptions(CALLER, rest);
  const taken = new Set([...patches, ...multiPatches].map((item) => item?.id));
  let free = 0;
  const idOr = (id: number | undefined): number => {
    while (taken.has(free)) free++;
    requireCount(CALLER, { id: id ?? free });
    return id ?? free++;
  };
  const all = patches.map((patch: GismoPatch) => {
    const { spline, id, index, label, ...others } = { ...patch };
    const sound = checkedSpline(CALLER, spline);
    requireNoOtherOptions(CALLER, others);
    requireCount(CALLER, { index: index ?? 0 });
    return { spline: sound, id: idOr(id), index, label };
  });
  const lines = [
    ...all.flatMap(geometryLines),
    ...multiPatches.flatMap((multiPatch) => multiPatchLines(multiPatch, all, idOr(multiPatch?.id))),
  ];
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('xml', {}, lines).join('\n')}\n`;
}
