import { ThalwegError } from '@thalweg/core';
import { Command, CommanderError } from 'commander';
import { COMMANDS } from './commands/index.js';
import { Interruption } from './interrupt.js';
import { inTermsOfFlags } from './messages.js';
import { deferToFirstRank, rankOfProcess, standAside } from './ranks.js';
import { printable, printableLines, showStatus } from './terminal.js';
import { version } from './version.js';

async function createProgram(args: readonly string[]): Promise<Command> {
  const program = new Command('thalweg')
    .description('Learn from a table, then sample, score, impute or predict.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
    .configureHelp({ subcommandTerm: (one) => `${one.name()} ${COMMANDS[one.name()]?.usage ?? '[command]'}` })
    .showHelpAfterError('Add --help to see the usage.');
  if (rankOfProcess() > 0) standAside(program);
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (args.includes(name)) (await load()).define(command);
  }
  return program;
}

/** What to say of an error, and the exit code. */
function explain(error: unknown): { text?: string; code: number } {
  if (error instanceof CommanderError) {
    // It has told rank 0 already.
    return error.exitCode === 0
      ? { code: 0 }
      : { text: rankOfProcess() > 0 ? error.message : undefined, code: 2 };
  }
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'EPIPE') return { code: 0 };
  if (error instanceof Interruption) return { text: printable(error.message), code: error.exitCode };
  if (error instanceof ThalwegError) {
    const text = printable(`error: ${inTermsOfFlags(error.message)}`);
    return { text, code: error.code === 'unavailable' ? 1 : 2 };
  }
  return { text: (error instanceof Error && error.stack) || String(error), code: 1 };
}

/** A result that cannot be written is reported by the write itself, and a lost notice must not end a fit. */
function ignoreStreamError(): void {}

/** Runs `thalweg` with these arguments in this process, and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  for (const stream of [process.stdout, process.stderr]) {
    stream.off('error', ignoreStreamError).on('error', ignoreStreamError);
  }
  try {
    await (await createProgram(args)).parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    const { text, code } = explain(error);
    const rank = rankOfProcess();
    if (rank > 0 && code !== 0) await deferToFirstRank();
    showStatus();
    if (text) process.stderr.write(`${rank > 0 ? `rank ${rank}: ` : ''}${printableLines(text)}\n`);
    return code;
  }
}
