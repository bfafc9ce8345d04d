import { useState } from 'preact/hooks';
import { hasModelName, sizeObjection } from '../limits.js';
import type { OpenedModel, OpenedTable, Reading } from '../worker/open-file.js';
import { useJob } from './use-job.js';

export interface Opener {
  readonly isReading: boolean;
  readonly name: string | undefined;
  readonly error: string | undefined;
  readonly notices: readonly string[];
  /** How the last file was read, if it may be a table that could be read in another way. */
  readonly reading: Reading | undefined;
  open(files: readonly File[]): void;
  readAgain(reading: Reading): void;
  dismiss(): void;
}

interface Attempt {
  readonly file?: File;
  readonly reading?: Reading;
  readonly refusal?: string;
}

export function useOpener(onOpened: (opened: OpenedTable | OpenedModel) => void): Opener {
  const job = useJob('openFile');
  const [{ file, reading, refusal }, setAttempt] = useState<Attempt>({});
  const settle = (attempt: Attempt): void => {
    job.reset();
    setAttempt(attempt);
  };
  const read = (chosen: File, how: Reading): void => {
    setAttempt({ file: chosen, reading: how });
    job.start({ file: chosen, reading: how }, { onDone: onOpened });
  };
  const isTable = file && !hasModelName(file.name) && !(job.result && 'bytes' in job.result);
  return {
    isReading: job.status === 'running',
    name: file?.name,
    error: refusal ?? job.error,
    notices: job.notices,
    reading: isTable ? reading : undefined,
    open(files) {
      if (files.length === 0) return;
      const objection =
        files.length > 1 ? `Drop one file at a time, not ${files.length}.` : sizeObjection(files[0]);
      if (objection) settle({ refusal: objection });
      else read(files[0], {});
    },
    readAgain: (how) => file && read(file, how),
    dismiss: () => settle({}),
  };
}
