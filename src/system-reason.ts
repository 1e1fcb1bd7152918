const REASONS: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path.',
  ENOTDIR: 'part of the path is not a folder. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: "permission denied. Check the file's and its folder's permissions.",
  EPERM: "permission denied. Check the file's and its folder's permissions.",
  EROFS: 'the file system is read-only. Choose another place.',
  ENOSPC: 'the disk is full. Free some space, or choose another place.',
  EDQUOT: 'your disk quota is used up. Free some space, or choose another place.',
};

/** The cause and the way out where `error` comes from a system call. */
export function systemReason(error: unknown): string | undefined {
  if (!(error instanceof Error) || !('syscall' in error) || !('code' in error)) return undefined;
  return REASONS[String(error.code)] ?? `${error.message}.`;
}
