// What each route does. Who may call which is in access/callers.ts.

import type { Planning } from "@blindrank/server-engine/hosting";
import {
  BlindrankError,
  charterFormat,
  checkRequest,
  type InputOf,
  joinHashes,
  type OutputOf,
  type Route,
  type Service,
} from "@blindrank/shared-protocol";
import { type Caller, forbidden } from "./access/callers.ts";
import type { Coordinator } from "./cluster/coordinator.ts";
import type { Collections } from "./collections.ts";
import type { Datasets } from "./datasets.ts";
import type { Queue } from "./jobs/queue.ts";
import type { Subject } from "./jobs/subject.ts";
import type { Account } from "./storage/blobs.ts";
import type { Storage } from "./storage/storage.ts";

export interface Parts {
  readonly storage: Storage;
  readonly planning: Planning;
  readonly queue: Queue;
  readonly datasets: Datasets;
  readonly collections: Collections;
  readonly coordinator: Coordinator | undefined;
}

type Reply<Name extends Route> = OutputOf<Name> extends undefined ? unknown : OutputOf<Name> | Promise<OutputOf<Name>>;
type Handlers = { readonly [Name in Route]: (input: InputOf<Name>) => Reply<Name> };

function subjectOf(
  { datasets, collections }: Parts,
  caller: Caller,
  input: Omit<InputOf<"plan">, "admit">,
  inputs: readonly string[] = [],
): Subject {
  const { request, dataset, queries, preferences, collection } = input;
  if ([request, dataset, collection].filter((given) => given !== undefined).length !== 1) {
    throw new BlindrankError(
      "INVALID_MESSAGE",
      "The message must name one of request, dataset and collection. Correct it.",
    );
  }
  if (collection !== undefined) return collections.subject(caller, collection);
  if (caller.role !== "owner")
    throw forbidden("This token is for one collection alone. Use an owner's token for anything else.");
  const uploads = inputs.map((hash) => ({ space: caller.owner, hash }));
  if (dataset !== undefined) return datasets.subject(caller.owner, dataset, { queries, preferences }, uploads);
  return { request: checkRequest(request), inputs: uploads };
}

function handlersOf(parts: Parts, caller: Caller): Handlers {
  const { storage, planning, queue, datasets, collections } = parts;
  const { owner, session = "" } = caller;
  // Only a coordinator gives out the tokens that the routes for workers need.
  const coordinator = parts.coordinator as Coordinator;
  const accountOf = (chunk: InputOf<"blobs.put">): Account => {
    if (caller.role === "worker") return coordinator.accountOf(session);
    return caller.role === "contributor" ? collections.accountFor(caller, chunk) : { space: owner, owner };
  };
  const own = (keySet: string): string => {
    if (caller.collection === undefined || keySet === collections.keySetOf(caller, caller.collection)) return keySet;
    throw forbidden("This token is for the collection's own key set alone. Use that one.");
  };

  return {
    async plan(input) {
      const subject = subjectOf(parts, caller, input);
      return input.admit ? queue.admit(owner, subject) : (await planning.plan(subject.request)).plan;
    },
    "blobs.put": async (chunk) => ({ received: await storage.uploads.put(accountOf(chunk), chunk) }),
    "keys.missing"({ keySet, ringDimension, keys }) {
      const found = storage.keys.find(owner, own(keySet), ringDimension, keys);
      return keys.filter((_, i) => !found[i]);
    },
    "keys.register": ({ keySet, hash }) => storage.keys.register(owner, own(keySet), hash),

    "jobs.submit": (input) => queue.submit(caller, input, () => subjectOf(parts, caller, input, joinHashes(input))),
    "jobs.status": ({ job, waitMs }) => queue.status(caller, job, waitMs),
    "jobs.refresh": (input) => queue.refresh(caller, input),
    "jobs.result": ({ job, offset }) => queue.result(caller, job, offset),
    "jobs.remove": ({ job }) => queue.remove(caller, job),

    "datasets.plan": (terms) => datasets.plan(owner, terms),
    "datasets.create": (input) => datasets.create(owner, input),
    "datasets.list": (page) => datasets.list(owner, page),
    "datasets.describe": ({ id }) => datasets.describe(owner, id),
    "datasets.sealed": ({ id, offset }) => datasets.sealed(owner, id, offset),
    "datasets.delete": ({ id }) => datasets.delete(owner, id),

    // A collection is admitted as the job that it will be when it is full.
    "collections.plan": ({ rules }) => queue.admit(owner, collections.fullSubject(rules)),
    async "collections.create"(input) {
      const { rules } = charterFormat.decode(input.charter);
      await collections.create(owner, input, await queue.admit(owner, collections.fullSubject(rules)));
    },
    "collections.list": (page) => collections.list(owner, page),
    "collections.describe": ({ id }) => collections.describe(caller, id),
    "collections.publicKey": ({ id, offset }) => collections.publicKey(caller, id, offset),
    "collections.submit": (input) => collections.submit(caller, input),
    "collections.withdraw": ({ id, receipt }) => collections.withdraw(caller, id, receipt),
    "collections.close": ({ id }) => ({ entries: collections.close(caller, id), job: queue.answerOf(id) }),
    "collections.entries": ({ id, offset }) => collections.entries(caller, id, offset),
    "collections.delete": ({ id }) =>
      storage.database.transaction(() => {
        queue.removeOfCollection(owner, id);
        collections.delete(owner, id);
      }),

    "work.describe": ({ task }) => coordinator.describe(session, task),
    "work.read": ({ hash, offset }) => coordinator.read(session, hash, offset),
    "work.finish": ({ task, writes }) => coordinator.finish(session, task, writes),
    "work.fail": ({ task, code, message }) => coordinator.fail(session, task, new BlindrankError(code, message)),
  };
}

export function serviceFor(parts: Parts, caller: Caller): Service {
  const handlers = handlersOf(parts, caller);
  return {
    async call(route, input) {
      const output = await handlers[route](input);
      // Nothing is acknowledged before it is on the disk, but for a worker's passing values.
      if (caller.role !== "worker") await parts.storage.database.sync();
      return output as never;
    },
  };
}
