import { initTRPC } from "@trpc/server";
import { z } from "zod";
import { checkRequest } from "./request.ts";
import {
  chunkSchema,
  jobSchema,
  keyListSchema,
  keyUploadSchema,
  pollSchema,
  resultChunkSchema,
  type Service,
  submissionSchema,
} from "./service.ts";

/** Frames carry bytes as they are. Without a transformer, tRPC would type every output as JSON. */
const transformer = { serialize: (value: unknown) => value, deserialize: (value: unknown) => value };

const { router: group, procedure } = initTRPC.context<Service>().create({ transformer });

export const router = group({
  plan: procedure
    .input(z.object({ request: z.unknown() }))
    .query(({ ctx, input }) => ctx.plan(checkRequest(input.request))),
  blobs: group({
    put: procedure.input(chunkSchema).mutation(({ ctx, input }) => ctx.putChunk(input)),
  }),
  keys: group({
    missing: procedure
      .input(keyListSchema)
      .query(({ ctx, input }) => ctx.missingKeys(input.keySet, input.ringDimension, input.keys)),
    register: procedure.input(keyUploadSchema).mutation(({ ctx, input }) => ctx.registerKey(input.keySet, input.hash)),
  }),
  jobs: group({
    submit: procedure
      .input(submissionSchema)
      .mutation(({ ctx, input }) => ctx.submit(checkRequest(input.request), input.keySet, input.inputs)),
    status: procedure.input(pollSchema).query(({ ctx, input }) => ctx.status(input.job, input.waitMs)),
    result: procedure.input(resultChunkSchema).query(({ ctx, input }) => ctx.result(input.job, input.offset)),
    remove: procedure.input(jobSchema).mutation(({ ctx, input }) => ctx.remove(input.job)),
  }),
});

export type Router = typeof router;
