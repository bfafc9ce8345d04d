// It imports nothing, so that a program can ask at no cost whether it needs the rest.

/** A process's place in a job. */
export interface Launch {
  readonly rank: number;
  readonly size: number;
}

function variablesOf(env: Readonly<Record<string, string | undefined>>): [rank?: string, size?: string] {
  if (env.OMPI_COMM_WORLD_SIZE) return [env.OMPI_COMM_WORLD_RANK, env.OMPI_COMM_WORLD_SIZE];
  // Without PMIx or PMI, the tasks of srun cannot find each other, and are programs of their own.
  if (env.PMIX_RANK) return [env.PMIX_RANK, env.SLURM_STEP_NUM_TASKS];
  return [env.PMI_RANK, env.PMI_SIZE];
}

/** Where `mpirun` or `srun` has put this process, if it is one of several. With `THALWEG_MPI=off` it never is. */
export function detectLaunch(
  env: Readonly<Record<string, string | undefined>> = process.env,
): Launch | undefined {
  const [rank, size] = variablesOf(env).map(Number);
  return env.THALWEG_MPI !== 'off' && size > 1 && rank < size ? { rank, size } : undefined;
}
