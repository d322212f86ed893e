import { BlindrankError, type ErrorCode } from "@blindrank/shared-protocol";

export interface Failure {
  readonly code: ErrorCode;
  readonly message: string;
}

/** What a client is told. A fault of the server's own goes to the operator instead. */
export function failureOf(error: unknown, onError: (error: unknown) => void): Failure {
  if (error instanceof BlindrankError) return { code: error.code, message: error.message };
  onError(error);
  return { code: "INTERNAL", message: "The server failed, through no fault of the request. Its log says why." };
}
