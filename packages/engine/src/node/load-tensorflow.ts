import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import util from 'node:util';
import { isMainThread } from 'node:worker_threads';
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';

const PACKAGE = '@tensorflow/tfjs-node-gpu';

/** Of these a second copy would register its flags, platform and kernels over ours. */
const SHARED = ['@tensorflow/tfjs-core', '@tensorflow/tfjs-backend-cpu'];

/** What to do about a failure to load, by its message. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [
    /tfjs_binding\.node\) can not be found/,
    'its binding was never built, because its install script did not run or could not download libtensorflow. ' +
      `Allow the script (pnpm approve-builds), and run: npm rebuild ${PACKAGE} --build-addon-from-source`,
  ],
  [
    /libtensorflow|tensorflow\.dll|specified module could not be found/,
    `its binding cannot open libtensorflow ($REASON). Download that again with: npm rebuild ${PACKAGE}`,
  ],
  [
    /./,
    `it failed to load ($REASON). Build it for this machine with: npm rebuild ${PACKAGE} --build-addon-from-source`,
  ],
];

const require = createRequire(import.meta.url);

function unavailable(reason: string, cause?: unknown): ThalwegError {
  return new ThalwegError(`init: the tensorflow backend is unavailable: ${reason}`, {
    code: 'unavailable',
    cause,
  });
}

function locate(): string {
  try {
    return require.resolve(PACKAGE);
  } catch (cause) {
    throw unavailable(
      `${PACKAGE} is not installed. Add it beside Thalweg with: npm install ${PACKAGE}`,
      cause,
    );
  }
}

/** Has the tfjs inside the package use our copies of what both need, wherever it has its own. */
function shareCore(entry: string): void {
  const theirs = createRequire(createRequire(entry).resolve('@tensorflow/tfjs'));
  const { version } = theirs('@tensorflow/tfjs-core/package.json');
  if (version !== tf.version_core) {
    throw unavailable(
      `it brings tfjs-core ${version}, and this program runs ${tf.version_core}. ` +
        `Match them with: npm install ${PACKAGE}@${tf.version_core}`,
    );
  }
  for (const name of SHARED) {
    require(name);
    require.cache[theirs.resolve(name)] ??= require.cache[require.resolve(name)];
  }
}

function load(threads: number | undefined): void {
  const entry = locate();
  // A worker's environment is a copy that libtensorflow cannot see.
  if (threads !== undefined && isMainThread) process.env.TF_NUM_INTRAOP_THREADS = String(threads);
  // Warnings stay, since they name the CUDA libraries that are missing.
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '1';
  try {
    shareCore(entry);
    require(entry);
  } catch (cause) {
    if (cause instanceof ThalwegError) throw cause;
    const [reason] = String((cause as Error).message).split('\n');
    const [, advice] = ADVICE.find(([pattern]) => pattern.test(reason)) ?? ADVICE[ADVICE.length - 1];
    throw unavailable(
      advice.replace('$REASON', () => reason),
      cause,
    );
  }
}

/** Registers the `tensorflow` backend, unless the program has imported a tfjs-node itself. */
export function loadTensorFlow(threads: number | undefined): { threads: number } {
  // Node 22 deprecates these and Node 23 removes them, and every op of tfjs-node 4.22 calls them.
  Object.assign(util, {
    isArray: Array.isArray,
    isNullOrUndefined: (value: unknown) => value === null || value === undefined,
  });
  if (!tf.findBackendFactory('tensorflow')) load(threads);
  return { threads: Number(process.env.TF_NUM_INTRAOP_THREADS) || availableParallelism() };
}
