import type { XmlElement } from '@rgrove/parse-xml';
import { ThalwegError } from '@thalweg/core';
import type { SplineBasis } from '../basis.js';
import { show } from '../checks.js';
import { checkedSpline } from '../spline.js';
import { fileText } from '../text.js';
import {
  type GismoFile,
  type GismoPatch,
  type MultiPatch,
  type PatchSide,
  requireTopology,
} from './model.js';
import { children, numbersIn, onlyChild, parseRoot, rowsIn, wholeAttribute, wholeAttributes } from './xml.js';

const CALLER = 'parseGismo';

function labelOf({ attributes: { label } }: XmlElement): { label?: string } {
  return label === undefined ? {} : { label };
}

/** The bases in a `BSplineBasis` or a `TensorBSplineBasis`, in the order of their `index`. */
function readBases(caller: string, basis: XmlElement, count: number): SplineBasis[] {
  const elements = children(basis, 'KnotVector').length > 0 ? [basis] : children(basis, 'Basis');
  if (elements.length !== count) {
    throw new ThalwegError(
      `${caller}: its type calls for ${count} <Basis> with a <KnotVector>, got ${elements.length}.`,
    );
  }
  const bases = Array<SplineBasis>(count);
  for (const [place, element] of elements.entries()) {
    const { index = place } = wholeAttributes(caller, element, ['index']);
    if (index >= count || bases[index]) {
      throw new ThalwegError(
        `${caller}: each <Basis> needs its own index from 0 to ${count - 1}, got ${index}.`,
      );
    }
    const vector = onlyChild(caller, element, 'KnotVector');
    bases[index] = {
      degree: wholeAttribute(caller, vector, 'degree'),
      knots: numbersIn(caller, vector, ['degree']),
    };
  }
  return bases;
}

function readPatch(geometry: XmlElement, place: number): GismoPatch {
  const caller = `${CALLER}, patch ${place}`;
  const { type = '' } = geometry.attributes;
  const [, curve, tensor, count = 1] =
    /^(?:(BSpline|Nurbs)|Tensor(BSpline|Nurbs)([1-9]\d?))$/.exec(type) ?? [];
  if (!curve && !tensor) {
    throw new ThalwegError(
      `${caller}: the type must be BSpline or Nurbs, or one like TensorBSpline2 or TensorNurbs3, got ${show(type)}.`,
    );
  }
  const isRational = (curve ?? tensor) === 'Nurbs';
  const basis = onlyChild(caller, geometry, 'Basis');
  if (!isRational && children(basis, 'weights').length > 0) {
    throw new ThalwegError(`${caller}: a ${type} cannot have <weights>. Drop them, or make it a Nurbs.`);
  }
  const coefs = onlyChild(caller, geometry, 'coefs');
  const spline = checkedSpline(caller, {
    bases: readBases(caller, isRational ? onlyChild(caller, basis, 'Basis') : basis, Number(count)),
    coefficients: rowsIn(caller, coefs, wholeAttribute(caller, coefs, 'geoDim', 1), ['geoDim']),
    weights: isRational ? numbersIn(caller, onlyChild(caller, basis, 'weights')) : undefined,
  });
  return { spline, ...wholeAttributes(caller, geometry, ['id', 'index']), ...labelOf(geometry) };
}

/** The ids in a `<patches>`. A range is cut off after `most`, where one is sure to be unknown. */
function readIds(list: XmlElement, most: number): number[] {
  const numbers = numbersIn(CALLER, list, ['type']);
  const { type = '' } = list.attributes;
  if (type === 'id_index') return numbers;
  if (type === 'id_range' && numbers.length === 2) {
    return Array.from({ length: Math.min(numbers[1] - numbers[0], most) + 1 }, (_, i) => numbers[0] + i);
  }
  throw new ThalwegError(
    `${CALLER}: <patches> must be an id_index, or an id_range of 2 numbers, got ${show(type)} with ${numbers.length}.`,
  );
}

/** Gives the function that reads a `<MultiPatch>`, and turns its ids into places in `all`. */
function multiPatchReader(all: readonly GismoPatch[]): (element: XmlElement) => MultiPatch {
  const places = new Map<number | undefined, number>();
  for (const [place, { id }] of all.entries()) places.set(id, places.has(id) ? -1 : place);
  const placeOf = (id: number): number => {
    const place = places.get(id);
    if (place !== undefined && place >= 0) return place;
    throw new ThalwegError(
      `${CALLER}: a MultiPatch names the id ${id}, which ${place ? 'several patches have' : 'no patch has'}.`,
    );
  };
  const sideAt = ([id, side]: number[]): PatchSide => ({ patch: placeOf(id), side });

  return (element) => {
    const count = wholeAttribute(CALLER, element, 'parDim', 1);
    const joins = children(element, 'interfaces').flatMap((list) =>
      rowsIn(CALLER, list, 4 + 2 * count, ['name']),
    );
    const multiPatch = {
      ...wholeAttributes(CALLER, element, ['id']),
      ...labelOf(element),
      patches: readIds(onlyChild(CALLER, element, 'patches'), all.length).map(placeOf),
      interfaces: joins.map((row) => ({
        first: sideAt(row),
        second: sideAt(row.slice(2)),
        directions: row.slice(4, 4 + count),
        aligned: row.slice(4 + count).map((flag) => flag !== 0),
      })),
      boundaries: children(element, 'boundary').map((list) => ({
        ...('name' in list.attributes && { name: list.attributes.name }),
        sides: rowsIn(CALLER, list, 2, ['name']).map(sideAt),
      })),
    };
    const directions = requireTopology(CALLER, multiPatch, all);
    if (directions === count) return multiPatch;
    throw new ThalwegError(
      `${CALLER}: a MultiPatch has parDim ${count}, but its patches have ${directions} directions.`,
    );
  };
}

/** Reads each `<Geometry>` and `<MultiPatch>` of a G+Smo XML file. Its other objects are passed over. */
export function parseGismo(contents: string | Uint8Array): Required<GismoFile> {
  const root = parseRoot(fileText(CALLER, contents));
  const patches = children(root, 'Geometry').map(readPatch);
  if (patches.length === 0) {
    throw new ThalwegError(
      `${CALLER}: expected a <Geometry> inside <xml>, got none inside ${show(root.name)}.`,
    );
  }
  return { patches, multiPatches: children(root, 'MultiPatch').map(multiPatchReader(patches)) };
}
