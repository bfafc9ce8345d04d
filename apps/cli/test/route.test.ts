import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { decodeTensorFile, encodeTensorFile, parseTable } from '@thalweg/data';
import { loadCalibration } from '@thalweg/estimators/rivers';
import { afterAll, expect, test, vi } from 'vitest';
import { main } from '../src/index.js';

const folder = mkdtempSync(join(tmpdir(), 'thalweg-route-'));
afterAll(() => rmSync(folder, { recursive: true }));
// The calibration there stands for files that users have saved, and is never made again.
cpSync(join(import.meta.dirname, 'fixtures/format-1/river-calibration'), folder, { recursive: true });

const read = (name) => readFileSync(join(folder, name), 'utf8');
const write = (name, rows) => writeFileSync(join(folder, name), rows.replaceAll(' ', '\n'));
const numbers = (name) => parseTable(read(name)).columns.flatMap(({ values }) => [...values]);
const near = (name) => numbers(name).map((value) => expect.closeTo(value, 3));

/** Runs `thalweg route`, and gives its exit code and what it said. */
async function route(line) {
  let said = '';
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((text) => {
    said += text;
    return true;
  });
  const words = `--out out.csv ${line}`
    .split(' ')
    .map((word) => (/\.[a-z]{3,}$/.test(word) ? join(folder, word) : word));
  const code = await main(['route', ...words]).finally(() => spy.mockRestore());
  return { code, said };
}

const RIVER = 'network.csv inflow.csv --dt 3600 --start steady';

test("the discharge has the inflow's rows and columns", async () => {
  // With k = Δt and x = ½, a reach delays what comes from above by one step.
  write('two.csv', 'id,downstream,k,x low,,60,0.5 =top,low,60,0.5');
  write('pulse.csv', 'ID,a,b,c =top,5,0,0 low,0,0,1');
  expect(await route('two.csv pulse.csv --dt 60')).toEqual({ code: 0, said: '' });
  expect(read('out.csv')).toBe("ID,a,b,c\n'=top,5,0,0\nlow,0,5,1\n");
  await route('two.csv pulse.csv --dt 60 --summed --report page.html');
  expect(read('out.csv')).toBe("ID,a,b,c\n'=top,5,0,0\nlow,5,0,1\n");
  expect(read('page.html')).toContain('Reach low');
});

test("RAPID's files hold volumes, and give the mean over each interval", async () => {
  write('connect.csv', '1,2,0,0 2,0,1,1');
  write('k.csv', '60 60');
  write('x.csv', '0.5 0.5');
  write('m3.csv', 'rivid,t0,t1 1,480,0 2,0,0');
  const { code } = await route('connect.csv m3.csv --k k.csv --x x.csv --dt 60 --interval 120');
  expect([code, read('out.csv')]).toEqual([0, 'rivid,t0,t1\n1,2,2\n2,0,4\n']);
});

test('a calibration improves a gauge that it never saw, and routes the same when saved or written out', async () => {
  const flags = '--gauges gauges.csv --holdout 7 --calibrate --columns forest';
  const { code, said } = await route(
    `${RIVER} ${flags} --save new.safetensors --metrics scores.json --parameters fitted.csv --out first.csv`,
  );
  expect(code, said).toBe(0);
  const { gauges, heldOut } = JSON.parse(read('scores.json'));
  expect([gauges, heldOut].map((set) => set.gauges.map(({ id }) => id))).toEqual([[2, 3, 4, 5], [7]]);
  expect(heldOut.median.calibrated.nse).toBeGreaterThan(0.95);
  expect(heldOut.median.routed.nse).toBeLessThan(0.8);
  await route(`${RIVER} --calibration new.safetensors`);
  expect(read('out.csv')).toBe(read('first.csv'));
  await route(RIVER.replace('network', 'fitted'));
  expect(read('out.csv')).toBe(read('first.csv'));
});

test('a calibration that was saved in format 1 gives the discharge that it gave', async () => {
  expect(await route(`${RIVER} --calibration calibration.safetensors`)).toEqual({ code: 0, said: '' });
  expect(numbers('out.csv')).toEqual(near('expected.csv'));
});

test('a damaged calibration is refused by name', async () => {
  const bytes = readFileSync(join(folder, 'calibration.safetensors'));
  const { tensors, metadata } = decodeTensorFile(bytes);
  const settings = JSON.parse(metadata.settings);
  // As JSON it has no checksum, so each field is checked by itself.
  const edited = (fields) => encodeTensorFile({ tensors, metadata: { ...metadata, ...fields } }, 'json');
  const values = [null, 0, 1e9, 'toString', [], [2, 1e9, 3], [2, 9, 3], [[1]]];
  const files = [
    ...Object.keys(settings).flatMap((name) =>
      values.map((value) => edited({ settings: JSON.stringify({ ...settings, [name]: value }) })),
    ),
    ...values.map((quantiles) => edited({ preprocessing: JSON.stringify({ quantiles }) })),
    ...[{ format: '2' }, { kind: 'kan' }, { columns: '["a"]' }].map(edited),
    ...[0, 9, bytes.length - 1].flatMap((at) => [bytes.subarray(0, at), bytes.with(at, bytes[at] ^ 1)]),
  ];
  for (const file of files) {
    const error = await loadCalibration(file, { name: 'saved' }).catch((cause) => cause);
    expect(error).toBeInstanceOf(ThalwegError);
    expect(error.message).toMatch(/^saved/);
  }
});

test.each([
  ['loop.csv inflow.csv --dt 60', /loop.csv: the reaches . → . → . form a loop/],
  ['network.csv inflow.csv --dt 0', /must be a positive number/],
  ['network.csv inflow.csv --dt 60 --inflow-unit m3', /needs --interval/],
  [`${RIVER} --steps 5`, /--steps needs --calibrate/],
  [`${RIVER} --out inflow.csv`, /would destroy/],
  [`${RIVER} --report out.csv`, /Two results would go to/],
  [`${RIVER} --gauges gauges.csv --holdout 1`, /has no gauge "1"/],
  [`${RIVER} --gauges late.csv`, /"h99" is not one of the inflow's/],
  [`${RIVER} --calibration calibration.safetensors --attributes late.csv`, /no attribute "forest"/],
])('route %s is refused', async (line, message) => {
  write('loop.csv', 'id,downstream,k,x 1,2,9,0.1 2,1,9,0.1');
  write('late.csv', 'id,h1,h99 7,1,2');
  expect(await route(line)).toEqual({ code: 2, said: expect.stringMatching(message) });
});
