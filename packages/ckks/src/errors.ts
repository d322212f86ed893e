/** Parameters or bytes that the scheme cannot accept. The message names the fault; callers add the cure. */
export class CkksError extends Error {
  override readonly name = "CkksError";
}
