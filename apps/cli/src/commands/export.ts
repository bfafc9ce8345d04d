import { extname } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { type Precision, precisions } from '@thalweg/data';
import { writeFileAtomic } from '@thalweg/data/node';
import type { ExportFormat } from '@thalweg/estimators';
import { type Command, Option } from 'commander';
import { checkOutput } from '../output.js';
import { readRun } from '../run-folder.js';

type Format = ExportFormat | 'safetensors';

interface ExportFlags {
  out: string;
  format?: Format;
  precision?: Precision;
}

const FORMATS: Readonly<Record<Format, { extensions: readonly string[]; isText: boolean }>> = {
  js: { extensions: ['.mjs', '.js'], isText: true },
  onnx: { extensions: ['.onnx'], isText: false },
  json: { extensions: ['.json'], isText: true },
  cbor: { extensions: ['.cbor'], isText: false },
  safetensors: { extensions: ['.safetensors'], isText: false },
};

const NAMES = Object.keys(FORMATS) as Format[];

function chooseFormat({ format, out, precision }: ExportFlags): Format {
  const implied = NAMES.find((name) => FORMATS[name].extensions.includes(extname(out).toLowerCase()));
  if (format && implied && format !== implied) {
    throw new ThalwegError(`--format is ${format}, but ${out} is named as ${implied}. Change one of them.`);
  }
  const chosen = format ?? implied ?? (precision ? 'safetensors' : out === '-' ? 'js' : undefined);
  if (!chosen) {
    const extensions = NAMES.flatMap((name) => FORMATS[name].extensions).join(', ');
    throw new ThalwegError(
      `Cannot tell the format from the name ${out}. End it in one of ${extensions}, or pass --format.`,
    );
  }
  if (precision && chosen !== 'safetensors') {
    throw new ThalwegError(`--precision is for a .safetensors file, and this is ${chosen}. Leave it out.`);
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
  const { out, precision } = flags;
  await writeFileAtomic(out, format === 'safetensors' ? model.save({ precision }) : model.export(format));
}

export function define(command: Command): void {
  command
    .argument('<RUN>', 'a run, or its model file')
    .addOption(
      new Option('--format <FORMAT>', "default: by --out's extension, and js for standard output").choices(
        NAMES,
      ),
    )
    .addOption(
      new Option('--precision <TYPE>', "of a conv-kan's weights in a .safetensors file").choices(precisions),
    )
    .addOption(new Option('--out <FILE>', 'the file to write').default('-', 'standard output'))
    .action(runExport);
}
