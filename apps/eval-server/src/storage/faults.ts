import { BlindrankError } from "@blindrank/shared-protocol";

const FULL = /^(ENOSPC|EDQUOT|EFBIG|SQLITE_FULL)/;
const BROKEN = /^(EIO|EROFS|EACCES|EPERM|ENOTDIR|EEXIST|SQLITE_(IOERR|CORRUPT|NOTADB|READONLY|CANTOPEN))/;

/** Gives a fault of the disk its cause and its cure, and leaves any other error as it is. */
export function explainStorage(cause: unknown): unknown {
  const code = String(Object(cause).code);
  if (FULL.test(code)) {
    return new BlindrankError(
      "STORAGE_FAILED",
      "The server's disk is full. What it had stored is intact; free some space and try again.",
      { cause },
    );
  }
  if (!BROKEN.test(code)) return cause;
  const message = `The server cannot use its data folder (${code}). Check the folder's disk and permissions, or restore it from a backup.`;
  return new BlindrankError("STORAGE_FAILED", message, { cause });
}
