import { initTRPC } from "@trpc/server";
import { INPUTS, type InputOf, type Route, type Service } from "./service.ts";

/** Frames carry bytes as they are. Without a transformer, tRPC would type every output as JSON. */
const transformer = { serialize: (value: unknown) => value, deserialize: (value: unknown) => value };

const { router: createRouter, procedure } = initTRPC.context<Service>().create({ transformer });

/** Each is a mutation, since each travels as a POST. */
const procedures = (Object.keys(INPUTS) as Route[]).map((route) => [
  route,
  procedure.input(INPUTS[route]).mutation(({ ctx, input }) => ctx.call(route, input as InputOf<Route>)),
]);

export const router = createRouter(Object.fromEntries(procedures));
