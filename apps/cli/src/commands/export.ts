import { extname } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { writeFileAtomic } from '@thalweg/data/node';
import type { ExportFormat } from '@thalweg/estimators';
import { type Command, Option } from 'commander';
import { checkOutput } from '../output.js';
import { readRun } from '../run-folder.js';

interface ExportFlags {
  out: string;
  format?: ExportFormat;
}

const FORMATS: Readonly<Record<ExportFormat, { extensions: readonly string[]; isText: boolean }>> = {
  js: { extensions: ['.mjs', '.js'], isText: true },
  onnx: { extensions: ['.onnx'], isText: false },
  json: { extensions: ['.json'], isText: true },
  cbor: { extensions: ['.cbor'], isText: false },
};

const NAMES = Object.keys(FORMATS) as ExportFormat[];

function chooseFormat({ format, out }: ExportFlags): ExportFormat {
  const implied = NAMES.find((name) => FORMATS[name].extensions.includes(extname(out).toLowerCase()));
  if (format && implied && format !== implied) {
    throw new ThalwegError(`--format is ${format}, but ${out} is named as ${implied}. Change one of them.`);
  }
  const chosen = format ?? implied ?? (out === '-' ? 'js' : undefined);
  if (!chosen) {
    const extensions = NAMES.flatMap((name) => FORMATS[name].extensions).join(', ');
    throw new ThalwegError(
      `Cannot tell the format from the name ${out}. End it in one of ${extensions}, or pass --format.`,
    );
  }
  if (out === '-' && process.stdout.isTTY && !FORMATS[chosen].isText) {
    throw new ThalwegError(
      `${chosen} is binary, and standard output is a terminal. Pass --out model.${chosen}.`,
    );
  }
  return chosen;
}

async function runExport(run: string, flags: ExportFlags): Promise<void> {
  const format = chooseFormat(flags);
  const { name, bytes, files } = await readRun(run);
  await checkOutput(flags.out, files);
  const { load } = await import('@thalweg/estimators');
  using model = await load(bytes, { name });
  await writeFileAtomic(flags.out, model.export(format));
}

export function addExport(program: Command): void {
  program
    .command('export')
    .description('write a model as a JavaScript module, ONNX, JSON or CBOR')
    .argument('<RUN>', 'a run, or its model file')
    .addOption(
      new Option('--format <FORMAT>', "default: by --out's extension, and js for standard output").choices(
        NAMES,
      ),
    )
    .addOption(new Option('--out <FILE>', 'the file to write').default('-', 'standard output'))
    .action(runExport);
}
