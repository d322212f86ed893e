import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { Database } from "./database.ts";
import { explainStorage } from "./faults.ts";

const FIRST = "CREATE TABLE notes (text TEXT); INSERT INTO notes VALUES ('kept')";
const SECOND = "ALTER TABLE notes ADD COLUMN stars INTEGER DEFAULT 3";

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "database-test-"));
  return () => rmSync(folder, { recursive: true });
});

function notesAfter(...migrations: string[]): unknown[] {
  const database = new Database(folder, false, migrations);
  const notes = database.all("SELECT * FROM notes");
  database.close();
  return notes;
}

test("each migration runs once, and keeps the data", () => {
  expect(notesAfter(FIRST)).toEqual([{ text: "kept" }]);
  expect(notesAfter(FIRST, SECOND)).toEqual([{ text: "kept", stars: 3 }]);
  expect(notesAfter(FIRST, SECOND)).toEqual([{ text: "kept", stars: 3 }]);
});

test("after closing, the one file is a whole backup", () => {
  notesAfter(FIRST);
  const copy = mkdtempSync(join(folder, "copy-"));
  copyFileSync(join(folder, "blindrank.db"), join(copy, "blindrank.db"));
  const restored = new Database(copy, false, ["CREATE TABLE notes (text TEXT)"]);
  onTestFinished(() => restored.close());
  expect(restored.all("SELECT * FROM notes")).toEqual([{ text: "kept" }]);
});

test("a folder of a newer release is refused", () => {
  notesAfter(FIRST, SECOND);
  expect(() => notesAfter(FIRST)).toThrow(/version 2.*Upgrade/);
});

test("a migration that fails undoes those that ran with it", () => {
  notesAfter(FIRST);
  expect(() => notesAfter(FIRST, SECOND, "DELETE FROM notes; DROP TABLE nothing_here")).toThrow(/nothing_here/);
  expect(notesAfter(FIRST)).toEqual([{ text: "kept" }]);
});

test("a transaction that finds the disk full changes nothing, and the next one works", () => {
  const database = new Database(folder, false, [FIRST]);
  onTestFinished(() => database.close());
  database.get("PRAGMA max_page_count = 8");
  const done: string[] = [];
  const replace = (text: string): unknown => {
    try {
      return database.transaction(() => {
        database.run("DELETE FROM notes");
        database.afterCommit(() => done.push(text));
        database.run("INSERT INTO notes VALUES (?)", text);
      });
    } catch (error) {
      return explainStorage(error);
    }
  };
  expect(replace("x".repeat(1e6))).toMatchObject({ message: expect.stringContaining("disk is full") });
  expect(database.all("SELECT * FROM notes")).toEqual([{ text: "kept" }]);
  replace("short");
  expect(database.all("SELECT * FROM notes")).toEqual([{ text: "short" }]);
  expect(done).toEqual(["short"]);
});
