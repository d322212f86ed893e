// The server's end of the messages of a refresh.

import { packedBytes } from "@blindrank/ckks";
import {
  BlindrankError,
  type PackedCiphertext,
  type RefreshItem,
  type RefreshReply,
  type RefreshRequest,
  randomId,
  refreshBytes,
  refreshName,
  refreshReplyFormat,
  refreshRequestFormat,
} from "@blindrank/shared-protocol";
import type { Exchange } from "../../circuit/phases.ts";
import { MESSAGE_BYTES } from "../../planner/refreshes.ts";
import { checkKeySet } from "./blobs.ts";
import type { Backend, Refresher } from "./execute.ts";

/** Carries a refresh request to the key holder, and brings its reply. */
export type KeyHolderLine = (request: Uint8Array) => Promise<Uint8Array>;

function refuse(fault: string): never {
  throw new BlindrankError(
    "INVALID_MESSAGE",
    `The reply to a refresh ${fault}. Answer each request as it is, with the job's key set.`,
  );
}

/** Throws unless the reply answers just this request, under this key set. */
export function checkReply(request: RefreshRequest, reply: RefreshReply, keySet: string | undefined): void {
  if (reply.run !== request.run || reply.sequence !== request.sequence) refuse("belongs to another request");
  const shapeOf = ({ ringDimension, items }: RefreshRequest | RefreshReply): string =>
    `${ringDimension}: ${items.map(refreshName)}`;
  if (shapeOf(reply) !== shapeOf(request)) refuse("has other ciphertexts than were asked for");
  checkKeySet("The reply to a refresh", reply.keySet, keySet);
}

function inMessages(ringDimension: number, exchanges: readonly Exchange[]): Exchange[][] {
  const messages: Exchange[][] = [];
  let bytes = Number.POSITIVE_INFINITY;
  for (const exchange of exchanges) {
    const { up } = refreshBytes(ringDimension, exchange);
    if (bytes + up > MESSAGE_BYTES) bytes = 0;
    if (bytes === 0) messages.push([]);
    messages[messages.length - 1].push(exchange);
    bytes += up;
  }
  return messages;
}

/** For one run of a job. A run that starts again has a new name, so no reply to an earlier one can be taken for its own. */
export function refresherOf(
  ringDimension: number,
  backend: Backend<PackedCiphertext>,
  line: KeyHolderLine,
  keySet: string | undefined,
): Refresher {
  const run = randomId();
  let sequence = 0;
  return async (exchanges) => {
    for (const message of inMessages(ringDimension, exchanges)) {
      const items: RefreshItem[] = [];
      // c0 stays here. With it, the key holder could decrypt.
      for (const { sent, from, to } of message)
        items.push({ from, to, c1: (await backend.unload(sent)).body.subarray(packedBytes(ringDimension, from)) });
      const request = { run, sequence: sequence++, ringDimension, items };
      const reply = refreshReplyFormat.decode(await line(refreshRequestFormat.encode(request)));
      checkReply(request, reply, keySet);
      for (const [i, { from, to, share, seed, body }] of reply.items.entries()) {
        const asPair = new Uint8Array(2 * share.length);
        asPair.set(share);
        await backend.put(message[i].share, { ringDimension, limbs: from, scale: 1, body: asPair });
        await backend.put(message[i].mask, { ringDimension, limbs: to, scale: 1, seed, body });
      }
    }
  };
}
