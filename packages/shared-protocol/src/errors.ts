export const ERROR_CODES = [
  /** The values, queries or options make no sense. */
  "INVALID_INPUT",
  /** A value is outside the declared format. */
  "VALUE_OUT_OF_RANGE",
  /** The input, the message or the job is beyond a limit. */
  "TOO_LARGE",
  /** Bytes that are damaged, or not what was expected at this point. */
  "INVALID_MESSAGE",
  /** Bytes from a newer release. */
  "UNSUPPORTED_VERSION",
  /** The server's plan failed the client's checks. */
  "UNSAFE_PLAN",
  /** The server lacks an evaluation key that the job needs. */
  "MISSING_KEYS",
  "NOT_FOUND",
  "UNAUTHORIZED",
  /** The token is good, but the rules do not allow this. */
  "FORBIDDEN",
  /** The server's disk or the browser's storage is full, or something in it is damaged. */
  "STORAGE_FAILED",
  /** The server is out of room for now. */
  "BUSY",
  "CANCELLED",
  /** A job waited too long for its key holder to answer a refresh. */
  "TIMED_OUT",
  "UNREACHABLE",
  /** The result does not decrypt to a possible answer. */
  "DECRYPTION_FAILED",
  /** The browser, the page or the runtime lacks something that the call needs. */
  "UNSUPPORTED_PLATFORM",
  "INTERNAL",
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** The SDK is bundled with a copy of this file, so a program may hold two of the class. Both bear this mark. */
const MARK = Symbol.for("blindrank.error");

/** Every failure that blindrank reports. Branch on `code`; show `message`, which names the cause and the cure. */
export class BlindrankError extends Error {
  override readonly name = "BlindrankError";
  readonly code: ErrorCode;

  /** With `BUSY`: how long the server expects to stay so. */
  readonly retryAfterMs: number | undefined;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions & { retryAfterMs?: number | undefined }) {
    super(message, options);
    this.code = code;
    this.retryAfterMs = options?.retryAfterMs;
    Object.defineProperty(this, MARK, { value: true });
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and must not claim every error.
    return this === BlindrankError ? MARK in Object(value) : super[Symbol.hasInstance](value);
  }
}

export function cancelled(cause: unknown): BlindrankError {
  return new BlindrankError("CANCELLED", "The job was cancelled.", { cause });
}

export function throwIfCancelled(signal: { readonly aborted: boolean; readonly reason?: unknown } | undefined): void {
  if (signal?.aborted) throw cancelled(signal.reason);
}
