import { useState } from 'preact/hooks';
import type { OpenedTable } from '../worker/open-file.js';

interface Source<Name> {
  readonly value: Name | 'file';
  readonly options: readonly (readonly [Name | 'file', string])[];
  onChange(value: Name | 'file'): void;
}

/** A choice among a view's own data and the open file. A file is chosen as soon as it is opened. */
export function useSource<Name>(
  own: readonly (readonly [Name, string])[],
  file: OpenedTable | undefined,
): Source<Name> {
  const [choice, setChoice] = useState<{ value: Name | 'file'; file?: OpenedTable }>({ value: own[0][0] });
  return {
    value: choice.file === file ? choice.value : 'file',
    options: file ? [...own, ['file', file.name]] : own,
    onChange: (value) => setChoice({ value, file }),
  };
}
