// The package holds no binary, so the native kernels are compiled where it is installed. A checkout's build does that.
import { existsSync } from "node:fs";

if (!existsSync(new URL("../turbo.json", import.meta.url))) await import("../packages/ckks/native/build.js");
