// Runs exported models as their users would: without Thalweg.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export interface OnnxRun {
  readonly model: Uint8Array;
  /** Nested lists, by the name of the input. */
  readonly inputs: Readonly<Record<string, unknown>>;
}

/** A module at a `data:` address can import no file or package. */
export function importModule(source: string | Uint8Array): Promise<Record<string, unknown>> {
  return import(`data:text/javascript;base64,${Buffer.from(source).toString('base64')}`);
}

/** The outputs of each run in ONNX Runtime, by name, once ONNX's own checker has passed the model. */
export function runOnnx(runs: readonly OnnxRun[]): Record<string, unknown>[] {
  const python = process.env.THALWEG_PYTHON;
  if (!python)
    throw new Error('Set THALWEG_PYTHON to a Python that has the packages of .ci/requirements.txt.');
  const script = fileURLToPath(new URL('../run_onnx.py', import.meta.url));
  const jobs = runs.map(({ model, inputs }) => ({ model: Buffer.from(model).toString('base64'), inputs }));
  return JSON.parse(
    execFileSync(python, [script], {
      input: JSON.stringify(jobs),
      encoding: 'utf8',
      env: { ...process.env, OMP_NUM_THREADS: '1' },
    }),
  );
}
