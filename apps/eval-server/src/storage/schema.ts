/** Each entry takes a database from the version of its index to the next. Released entries never change. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE tokens (
    hash TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    role TEXT NOT NULL,
    collection TEXT,
    created INTEGER NOT NULL,
    revoked INTEGER NOT NULL DEFAULT 0
  ) STRICT;

  -- A blob is known within a space, so a hash alone opens nothing. It counts towards its owner's limit.
  CREATE TABLE blobs (
    space TEXT NOT NULL,
    hash TEXT NOT NULL,
    owner TEXT NOT NULL,
    size INTEGER NOT NULL,
    complete INTEGER NOT NULL,
    used INTEGER NOT NULL,
    PRIMARY KEY (space, hash)
  ) STRICT;
  CREATE INDEX blobs_by_hash ON blobs (hash);
  CREATE INDEX blobs_by_owner ON blobs (owner, used);

  -- What keeps a blob. Holds that are only a cache give way when room is short.
  CREATE TABLE holds (
    holder TEXT NOT NULL,
    position INTEGER NOT NULL,
    space TEXT NOT NULL,
    hash TEXT NOT NULL,
    cache INTEGER NOT NULL,
    PRIMARY KEY (holder, position),
    FOREIGN KEY (space, hash) REFERENCES blobs ON DELETE CASCADE
  ) STRICT;
  CREATE INDEX holds_by_blob ON holds (space, hash);

  CREATE TABLE datasets (
    owner TEXT NOT NULL,
    id TEXT NOT NULL,
    description TEXT NOT NULL,
    stored TEXT NOT NULL,
    PRIMARY KEY (owner, id)
  ) STRICT;

  CREATE TABLE collections (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    charter TEXT NOT NULL,
    key_set TEXT NOT NULL,
    closed INTEGER NOT NULL DEFAULT 0,
    created INTEGER NOT NULL
  ) STRICT;

  CREATE TABLE entries (
    place INTEGER PRIMARY KEY AUTOINCREMENT,
    collection TEXT NOT NULL REFERENCES collections ON DELETE CASCADE,
    receipt TEXT NOT NULL,
    label TEXT,
    withdrawn INTEGER NOT NULL DEFAULT 0,
    UNIQUE (collection, receipt)
  ) STRICT;

  CREATE TABLE jobs (
    place INTEGER PRIMARY KEY AUTOINCREMENT,
    owner TEXT NOT NULL,
    id TEXT NOT NULL,
    collection TEXT UNIQUE,
    submission TEXT NOT NULL,
    brief TEXT NOT NULL,
    key_set TEXT NOT NULL,
    starts INTEGER NOT NULL DEFAULT 0,
    ending TEXT,
    touched INTEGER NOT NULL,
    UNIQUE (owner, id)
  ) STRICT;
  `,
];
