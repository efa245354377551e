-- A formula's runs as release 1 saved them, under its fingerprint.
PRAGMA application_id = 1970370162;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE models (id INTEGER PRIMARY KEY, name TEXT NOT NULL, inputs TEXT NOT NULL, fingerprint TEXT NOT NULL, UNIQUE (fingerprint, inputs));
INSERT INTO "models" VALUES(1,'a formula','["x"]','sha256 0379555c71231ef758d47204922d6ce975c2f7c9e72462afdb0804c9f3274bc8');
CREATE TABLE runs (model INTEGER NOT NULL REFERENCES models, point TEXT NOT NULL, value REAL NOT NULL, PRIMARY KEY (model, point)) WITHOUT ROWID;
INSERT INTO "runs" VALUES(1,'[1.0]',3.0);
COMMIT;
