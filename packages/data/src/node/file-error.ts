import { ThalwegError } from '@thalweg/core';

type Action = 'read' | 'write';

const denied = 'permission is denied. Change the permissions, or use another path';

const causes: Readonly<Record<string, string | Readonly<Record<Action, string>>>> = {
  ENOENT: {
    read: 'there is no such file. Check the path',
    write: 'its folder does not exist. Create it first',
  },
  EISDIR: 'it is a folder. Name a file',
  ENOTDIR: 'part of the path is a file, not a folder. Check the path',
  EACCES: denied,
  EPERM: denied,
  EROFS: 'the file system is read-only. Use another path',
  ENOSPC: 'the disk is full. Free some space',
  EDQUOT: 'the disk quota is used up. Free some space',
  EBUSY: 'another program is using it. Close it there',
  ELOOP: 'its symbolic links form a loop. Mend them',
  ENAMETOOLONG: 'the name is too long. Shorten it',
  ERR_INVALID_ARG_VALUE: 'it is not a valid path',
};

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Puts a file system error that the user can mend into plain words, and gives any other back unchanged. */
export function explainFileError(error: unknown, action: Action, path: string): unknown {
  const cause = causes[codeOf(error) ?? ''];
  if (!cause) return error;
  const words = typeof cause === 'string' ? cause : cause[action];
  return new ThalwegError(`Cannot ${action} ${path || '""'}: ${words}.`, { cause: error });
}
