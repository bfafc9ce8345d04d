import { execFile } from 'node:child_process';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual, promisify } from 'node:util';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { decodeSafetensors, encodeSafetensors } from '../../src/index.js';
import { readTable } from '../../src/node/index.js';
import { dtypes, tensorTypes } from '../../src/tensor-types.js';

let folder: string;

beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), 'thalweg-peers-'));
});
afterEach(() => rm(folder, { recursive: true }));

function required(variable, what) {
  if (!process.env[variable]) throw new Error(`Set ${variable} to ${what}.`);
  return process.env[variable];
}

function python(command, ...rest) {
  const interpreter = required('THALWEG_PYTHON', 'a Python with the packages in .ci/requirements.txt');
  const script = fileURLToPath(new URL('peer.py', import.meta.url));
  return promisify(execFile)(interpreter, [script, command, folder, ...rest]);
}

test('the Python library reads our safetensors of every type, and we read what it saves', async () => {
  const spread = Array.from({ length: 3997 }, (_, at) => Math.sin(at) * 2 ** ((at % 60) - 30));
  const floats = { shape: [40, 100], values: Float32Array.of(...spread, Infinity, -0, Number.NaN) };
  const wide = {
    I64: BigInt64Array.of(-(2n ** 63n), 2n ** 53n + 1n),
    U64: BigUint64Array.of(2n ** 64n - 1n, 0n),
  };
  const tensors = Object.fromEntries(
    dtypes.map((dtype) => {
      const { arrayType } = tensorTypes[dtype];
      if (arrayType === Float32Array) return [dtype, { ...floats, dtype }];
      return [dtype, { shape: [2], values: wide[dtype] ?? arrayType.of(-1, 0), dtype }];
    }),
  );
  const ours = encodeSafetensors({ tensors, metadata: { note: 'é' } });
  await writeFile(join(folder, 'ours.safetensors'), ours);
  await python('safetensors');
  expect(decodeSafetensors(await readFile(join(folder, 'theirs.safetensors')))).toEqual(
    decodeSafetensors(ours),
  );
});

test('a long table is the same in every format that Python saves it in', async () => {
  await python('tables');
  const expected = await readTable(join(folder, 'table.csv'));
  const names = await readdir(folder);
  expect(names).toHaveLength(19);
  for (const name of names) {
    const { columns } = await readTable(join(folder, name));
    const unlike = expected.columns.filter((column, at) => !isDeepStrictEqual(column, columns[at]));
    expect(unlike.map((column) => `${name}: ${column.name}`)).toEqual([]);
  }
});

test('real NPY files hold what NumPy says they do', async () => {
  const real = join(required('THALWEG_DATA_DIR', 'the folder of test data'), 'npy');
  await python('arrays', real);
  const names = await readdir(folder);
  expect(names.length).toBeGreaterThan(0);
  for (const name of names) {
    const { rowCount, columns } = await readTable(join(real, name));
    const ours = Array.from({ length: rowCount }, (_, row) =>
      columns.map(({ values }) => values[row]),
    ).flat();
    expect(ours).toEqual([...new Float64Array(new Uint8Array(await readFile(join(folder, name))).buffer)]);
  }
});
