import { ThalwegError } from '@thalweg/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatGismo, formatSplineJson, parseGismo, parseSplineJson, splineLimits } from '../src/index.js';
import peers from './fixtures/peers.json';
import { ring } from './shapes.js';

const splines = [...peers.scipy, ...peers.geomdl].map(({ spline }) => spline);

const strip = (id, shift) => `
  <Geometry type="TensorBSpline2" id="${id}">
    <Basis type="TensorBSplineBasis2">
      <Basis type="BSplineBasis" index="1"><KnotVector degree="0">0 1</KnotVector></Basis>
      <Basis type="BSplineBasis" index="0"><KnotVector degree="1">0 0 .5e1 5.</KnotVector></Basis>
    </Basis>
    <coefs geoDim="1">${shift} <!-- and --> ${shift + 1}</coefs>
  </Geometry>`;
const xml = `<?xml version="1.0"?>
<xml>${strip(7, 0)}${strip(8, 1)}
  <MultiPatch parDim="2" id="1" label="Brücke">
    <patches type="id_range">7 8</patches>
    <interfaces>7 2 8 1 0 1 1 0</interfaces>
    <boundary name="ends">7 1 8 2</boundary>
  </MultiPatch>
</xml>`;

test('JSON and XML give back every digit', () => {
  expect(splines.map((spline) => parseSplineJson(formatSplineJson(spline)))).toEqual(splines);
  const { patches } = parseGismo(formatGismo({ patches: splines.map((spline) => ({ spline })) }));
  expect(patches).toEqual(splines.map((spline, id) => ({ spline, id })));
});

test('bases go by their index, and joins by place', () => {
  const file = parseGismo(xml);
  expect(file.patches[1]).toEqual({
    id: 8,
    spline: {
      bases: [
        { degree: 1, knots: [0, 0, 5, 5] },
        { degree: 0, knots: [0, 1] },
      ],
      coefficients: [[1], [2]],
    },
  });
  const side = (patch, side) => ({ patch, side });
  expect(file.multiPatches).toEqual([
    {
      id: 1,
      label: 'Brücke',
      patches: [0, 1],
      interfaces: [{ first: side(0, 2), second: side(1, 1), directions: [0, 1], aligned: [true, false] }],
      boundaries: [{ name: 'ends', sides: [side(0, 1), side(1, 2)] }],
    },
  ]);
  expect(parseGismo(formatGismo(file))).toEqual(file);
});

test.each([
  `\uFEFF\r\n${xml.replaceAll('\n', '\r\n')}`,
  Buffer.from(`\uFEFF${xml}`),
  Buffer.from(`\uFEFF${xml}`, 'utf16le'),
  Buffer.from(xml, 'utf16le').swap16(),
  Buffer.from(xml.replace('?>', ' encoding="ISO-8859-1"?>'), 'latin1'),
])('the encoding makes no difference: %#', (contents) =>
  expect(parseGismo(contents)).toEqual(parseGismo(xml)),
);

test('a label stays text', () => {
  const label = '"><Geometry/>&amp;\n\t😀';
  expect(parseGismo(formatGismo({ patches: [{ spline: ring, label }] })).patches[0].label).toBe(label);
  expect(() => formatGismo({ patches: [{ spline: ring, label: '\0' }] })).toThrow('control characters');
});

test.each([
  ['</coefs>', '</coef>', /parseGismo: the XML is malformed.*line 8/],
  ['</xml>', '', 'the XML is malformed'],
  ['<xml>', '<!DOCTYPE xml [<!ENTITY a "0">]><xml>&a;', 'the XML is malformed'],
  ['<xml>', '<a>'.repeat(100_000), 'nests too deeply'],
  ['0 0 .5e1 5.', '0 5 0 5', 'patch 0, direction 0: knots must be in ascending order'],
  ['.5e1', '0,5', 'got "0,5"'],
  ['.5e1', '0x5', 'got "0x5"'],
  ['TensorBSpline2', 'THBSpline2', 'got "THBSpline2"'],
  ['TensorBSpline2', 'TensorBSpline3', 'calls for 3 <Basis>'],
  ['index="1"', 'index="0"', 'its own index'],
  [' degree="0"', '', 'as its degree, got none'],
  ['geoDim="1"', 'geoDim="2"', '2 × 1 control points, got 1'],
  ['geoDim="1"', 'geoDim="1" format="binary"', 'attribute "format"'],
  ['>7 8<', '>7 1e12<', 'the id 9, which no patch has'],
  ['id="8"', 'id="7"', 'several patches have'],
  ['7 1 8 2', '7 5', 'from 1 to 4, got 5'],
  ['0 1 1 0', '0 0 1 0', 'each of the directions'],
])('a bad file is refused by name: %#', (from, to, message) => {
  expect(() => parseGismo(xml.replace(from, to))).toThrow(message);
});

test('bad JSON, and a file past the limit, are refused', () => {
  expect(() => parseSplineJson('{"bases":')).toThrow('parseSplineJson: the JSON is malformed');
  expect(() => parseSplineJson('null')).toThrow('expected a spline');
  expect(() => parseGismo(new Uint8Array(splineLimits.fileLength + 1))).toThrow('splineLimits.fileLength');
});

test.each([
  [parseGismo, formatGismo, xml],
  [parseGismo, formatGismo, formatGismo({ patches: [{ spline: ring }] })],
  [parseSplineJson, formatSplineJson, formatSplineJson(ring)],
])('a damaged file is refused, or else survives a round trip: %#', (parse, format, text) => {
  const pieces = fc.constantFrom(
    '',
    '-',
    '9',
    '1e999',
    '99999999',
    ' ',
    '"',
    '<',
    '[',
    ',',
    'null',
    '{}',
    '<a/>',
  );
  const property = fc.property(fc.nat(text.length), fc.nat(4), pieces, (at, cut, piece) => {
    let read: unknown;
    try {
      read = parse(text.slice(0, at) + piece + text.slice(at + cut));
    } catch (error) {
      return error instanceof ThalwegError;
    }
    return format(parse(format(read))) === format(read);
  });
  fc.assert(property, { seed: 2, numRuns: 600 });
});
