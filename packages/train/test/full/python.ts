import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const python = process.env.THALWEG_PYTHON;
if (!python) throw new Error('Set THALWEG_PYTHON to a Python that has the packages of .ci/requirements.txt.');

/** No telemetry, and none of the user's MLflow settings or proxies. */
export const env = { PATH: process.env.PATH, MLFLOW_DISABLE_TELEMETRY: 'true', DO_NOT_TRACK: 'true' };

/** Runs a script of this folder, and gives the JSON that it prints. */
export async function runPython(script, ...args) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  return JSON.parse((await promisify(execFile)(python, [path, ...args], { env })).stdout);
}
