// A server in a process of its own, so that its peak memory is its own too. It takes threads, and more options as JSON.
import { startServer } from "@blindrank/eval-server";

const server = await startServer({ port: 0, threads: Number(process.argv[2]), ...JSON.parse(process.argv[3] ?? "{}") });
process.send?.({ url: server.url, token: server.token });
process.once("message", () => process.send?.(process.resourceUsage().maxRSS * 1024));
process.once("disconnect", () => server.close());
