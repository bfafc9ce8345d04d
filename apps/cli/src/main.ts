import { ThalwegError } from '@thalweg/core';
import { Command, CommanderError } from 'commander';
import { addDoctor } from './commands/doctor.js';
import { addEvaluate } from './commands/evaluate.js';
import { addExplain } from './commands/explain.js';
import { addExport } from './commands/export.js';
import { addFit } from './commands/fit.js';
import { addImpute } from './commands/impute.js';
import { addInspect } from './commands/inspect.js';
import { addPredict } from './commands/predict.js';
import { addRoute } from './commands/route.js';
import { addSample } from './commands/sample.js';
import { addSchema } from './commands/schema.js';
import { addScore } from './commands/score.js';
import { addSweep } from './commands/sweep.js';
import { Interruption } from './interrupt.js';
import { inTermsOfFlags } from './messages.js';
import { printableLines, say, showStatus } from './terminal.js';
import { version } from './version.js';

// Commands import the packages that load tfjs only when they run, which keeps help and usage errors quick.
const COMMANDS = [
  addFit,
  addSample,
  addScore,
  addImpute,
  addPredict,
  addEvaluate,
  addExplain,
  addExport,
  addSweep,
  addRoute,
  addInspect,
  addSchema,
  addDoctor,
];

function createProgram(): Command {
  const program = new Command('thalweg')
    .description('Learn from a table, then sample, score, impute or predict.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
    .showHelpAfterError('Add --help to see the usage.');
  for (const add of COMMANDS) add(program);
  return program;
}

/** Says what went wrong, and gives the exit code. */
function explain(error: unknown): number {
  showStatus();
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'EPIPE') return 0;
  if (error instanceof Interruption) {
    say(error.message);
    return error.exitCode;
  }
  if (error instanceof ThalwegError) {
    say(`error: ${inTermsOfFlags(error.message)}`);
    return error.code === 'unavailable' ? 1 : 2;
  }
  process.stderr.write(`${printableLines((error instanceof Error && error.stack) || String(error))}\n`);
  return 1;
}

/** A result that cannot be written is reported by the write itself, and a lost notice must not end a fit. */
function ignoreStreamError(): void {}

/** Runs `thalweg` with these arguments in this process, and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  for (const stream of [process.stdout, process.stderr]) {
    stream.off('error', ignoreStreamError).on('error', ignoreStreamError);
  }
  try {
    await createProgram().parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    return explain(error);
  }
}
