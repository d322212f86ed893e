// Prints the path of a redis-server, after installing one if there is none.
import { onPath, provide } from "./install.js";

console.log(
  provide({
    name: "redis-server",
    places: onPath("redis-server"),
    packages: { "apt-get": ["redis-server"], dnf: ["redis", "valkey-compat-redis"], apk: ["redis"], brew: ["redis"] },
    // Debian's redis-server is a link to the program in redis-tools.
    debian: { packages: ["redis-server", "redis-tools"], path: "/usr/bin/redis-server" },
    cure: "Install Redis 6.2 or later, and put it on PATH.",
  }),
);
