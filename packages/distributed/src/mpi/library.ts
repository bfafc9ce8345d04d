// Finds and opens Open MPI's shared library.
import { existsSync, realpathSync } from 'node:fs';
import { constants } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import type { LibraryHandle } from 'koffi';

/** That of Open MPI 3, 4 and 5. The name without a number comes only with the headers. */
const NAME = process.platform === 'darwin' ? 'libmpi.40.dylib' : 'libmpi.so.40';
/** koffi runs C on a stack of its own. This is the size that C programs are used to. */
const STACK_BYTES = 2 ** 23;
const { RTLD_LAZY } = constants.dlopen;

/** A library must be of the same installation as the launcher, so the one beside `mpirun` comes before the system's. */
function locate({ THALWEG_MPI_LIBRARY, OPAL_PREFIX, PATH = '' } = process.env): string {
  if (THALWEG_MPI_LIBRARY) return THALWEG_MPI_LIBRARY;
  const launcher = PATH.split(delimiter)
    .map((folder) => join(folder, 'mpirun'))
    .find(existsSync);
  const prefixes = [OPAL_PREFIX, launcher && dirname(dirname(realpathSync(launcher)))];
  const paths = prefixes.flatMap((prefix) =>
    prefix ? ['lib', 'lib64'].map((lib) => join(prefix, lib, NAME)) : [],
  );
  return paths.find(existsSync) ?? NAME;
}

function unavailable(what: string, cause: unknown, wayOut: string): ThalwegError {
  const reason = String((cause as Error)?.message ?? cause).split('\n')[0];
  return new ThalwegError(
    `joinCluster: this process is a rank of a job, but ${what}: ${reason}. ${wayOut}, or set THALWEG_MPI=off to run each process alone.`,
    { code: 'unavailable', cause },
  );
}

export async function openLibrary(): Promise<LibraryHandle> {
  const { default: koffi } = await import('koffi').catch((error) => {
    throw unavailable(
      'the package koffi did not load',
      error,
      'Install Thalweg with its optional dependencies',
    );
  });
  if (koffi.config().sync_stack_size !== STACK_BYTES) {
    try {
      koffi.config({ sync_stack_size: STACK_BYTES });
    } catch {
      // The program has used koffi already, and its settings stand.
    }
  }
  const path = locate();
  try {
    // Open MPI's plug-ins look for its symbols in the global scope.
    const library = koffi.load(path, { global: true });
    library.symbol('ompi_mpi_comm_world');
    // koffi closes its libraries as Node exits. A process crashes if Open MPI 5 is unloaded, even after
    // MPI_Finalize, so it is opened once more, for good.
    koffi.load(null).func('void *dlopen(const char *, int)')(path, RTLD_LAZY);
    return library;
  } catch (error) {
    throw unavailable(
      `${path} did not load as Open MPI`,
      error,
      'Install Open MPI (on Debian, openmpi-bin), name its library in THALWEG_MPI_LIBRARY',
    );
  }
}
