export { BlindrankError, type ErrorCode, type Model } from "@blindrank/server-engine";
export { type Server, type ServerOptions, startServer } from "./server.ts";
