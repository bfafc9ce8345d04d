import { writeFileAtomic } from '@thalweg/data/node';
import type { Command } from 'commander';
import { commandFields } from '../config.js';
import { checkOutput } from '../output.js';

async function runSchema({ out = '-' }: { out?: string }): Promise<void> {
  await checkOutput(out, []);
  const { field } = await import('@thalweg/config');
  const { runConfigJsonSchema } = await import('@thalweg/estimators');
  await writeFileAtomic(out, `${JSON.stringify(runConfigJsonSchema(commandFields(field)))}\n`);
}

export function define(command: Command): void {
  command.option('--out <FILE>', 'the file to write (default: standard output)').action(runSchema);
}
