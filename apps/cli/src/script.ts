// The command as one script, with its libraries, and with the bytecode that V8 made of it in an earlier run.
import { createHash } from "node:crypto";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

export const SOURCE: string = fileURLToPath(new URL("command.js", import.meta.url));

export interface Command {
  main(args: readonly string[]): Promise<number>;
}

/** The bytecode begins with this. V8 itself checks only the source's length, and not all of Node's version. */
function stampOf(source: Buffer): Buffer {
  return createHash("sha256").update(`${process.version} ${process.arch}`).update(source).digest();
}

/** Without it, the script only starts later. */
function savedBytecode(path: string, source: Buffer): Buffer | undefined {
  try {
    const [saved, stamp] = [readFileSync(`${path}.bytecode`), stampOf(source)];
    return stamp.equals(saved.subarray(0, stamp.length)) ? saved.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

export function loadScript(path: string): Script {
  const source = readFileSync(path);
  return new Script(source.toString("latin1"), { filename: path, cachedData: savedBytecode(path, source) });
}

/** Of all its functions that have run. */
export function saveBytecode(path: string, script: Script): void {
  // Under another name at first, so that no process ever reads half a file.
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, Buffer.concat([stampOf(readFileSync(path)), script.createCachedData()]));
  renameSync(draft, `${path}.bytecode`);
}

export function commandOf(script: Script): Command {
  const exports = {} as Command;
  script.runInThisContext()(exports, createRequire(SOURCE), import.meta, (name: string) => import(name));
  return exports;
}
