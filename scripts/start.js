// `npm start -- ARGS` is `blindrank ARGS`.
import "./prepare.js";

// npm runs scripts from the checkout, but paths are meant from where the user stands.
process.chdir(process.env.INIT_CWD ?? process.cwd());
await import("../apps/cli/bin/blindrank.js");
