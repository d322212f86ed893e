import { BlindrankError, type Failure } from "@blindrank/shared-protocol";
import { explainStorage } from "./storage/faults.ts";

/** What a client is told. A fault of the server's own goes to the operator too, or instead. */
export function failureOf(thrown: unknown, onError: (error: unknown) => void): Failure {
  const error = explainStorage(thrown);
  if (!(error instanceof BlindrankError) || error.code === "STORAGE_FAILED") onError(error);
  if (error instanceof BlindrankError)
    return { code: error.code, message: error.message, retryAfterMs: error.retryAfterMs };
  return { code: "INTERNAL", message: "The server failed, through no fault of the request. Its log says why." };
}
