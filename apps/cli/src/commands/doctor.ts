import { ThalwegError } from '@thalweg/core';
import { writeFileAtomic } from '@thalweg/data/node';
import type { Command } from 'commander';
import { addEngineFlags, DEVICES, type EngineFlags, startEngine } from '../engine.js';
import { printable } from '../terminal.js';
import { version } from '../version.js';

interface DoctorFlags extends EngineFlags {
  json?: boolean;
}

/** Whether `--backend tensorflow` would work, and if not, why and what to do. It changes the active backend. */
async function tryTensorFlow(): Promise<{ available: boolean; detail: string }> {
  try {
    const { device = 'cpu' } = await startEngine({ backend: 'tensorflow' });
    const advice = device === 'cpu' ? '. For a GPU it needs the NVIDIA driver, CUDA 11.2 and cuDNN 8.1' : '';
    return { available: true, detail: `it runs ${DEVICES[device]}${advice}` };
  } catch (error) {
    if (!(error instanceof ThalwegError)) throw error;
    return { available: false, detail: error.message.replace(/^init: .*? unavailable: /, '') };
  }
}

async function runDoctor(flags: DoctorFlags): Promise<void> {
  const { backend, instructionSet = null, threads, reason } = await startEngine(flags);
  const { version_core: tfjs } = await import('@tensorflow/tfjs-core');
  const { selfCheck } = await import('../self-check.js');
  const versions = { thalweg: version, node: process.versions.node, tfjs };
  const platform = `${process.platform}-${process.arch}`;
  const checks = selfCheck();
  const tensorflow = await tryTensorFlow();

  const rows = [
    ['Backend', backend],
    ['Why', reason],
    ['Instruction set', instructionSet ?? 'none'],
    ['Threads', threads],
    ['Platform', platform],
    [
      'Versions',
      Object.entries(versions)
        .map((entry) => entry.join(' '))
        .join(', '),
    ],
    [
      'TensorFlow',
      `${tensorflow.available ? 'available' : 'optional, and unavailable'}: ${tensorflow.detail}`,
    ],
    ...checks.map(({ name, passed, value, expected }) => [
      'Self-check',
      `${name}: ${passed ? 'passed' : `FAILED, got ${value} for ${expected}`}`,
    ]),
  ];
  const text = flags.json
    ? JSON.stringify(
        { backend, reason, instructionSet, threads, platform, versions, tensorflow, checks },
        null,
        2,
      )
    : rows.map(([label, value]) => printable(`${String(label).padEnd(17)}${value}`)).join('\n');
  await writeFileAtomic('-', `${text}\n`);
  if (checks.every(({ passed }) => passed)) return;
  throw new ThalwegError(`The ${backend} backend failed its self-check. Try another --backend.`, {
    code: 'unavailable',
  });
}

export function define(command: Command): void {
  command.option('--json', 'write JSON').action(runDoctor);
  addEngineFlags(command);
}
