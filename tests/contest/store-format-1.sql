-- A store as format 1 wrote it. Never edit this: every later judge must open it.
PRAGMA application_id = 1786078311;
PRAGMA user_version = 1;
CREATE TABLE runs (key TEXT PRIMARY KEY, value BLOB NOT NULL);
CREATE TABLE results (key TEXT PRIMARY KEY, value BLOB NOT NULL);
CREATE TABLE announced (submission TEXT PRIMARY KEY, outcome TEXT NOT NULL);
INSERT INTO runs VALUES ('run', X'0102');
INSERT INTO results VALUES ('result', CAST('{"id":"t/A/0:40:00","name":"s/1.py","problem":"sum",
  "verdict":"WA","score":null,"message":"No.","kind":"contest","tests":[{"name":"sample/1",
  "verdict":"WA","cpu_seconds":0.01,"wall_seconds":0.02,"memory_bytes":9437184,"message":"No."}]}'
  AS BLOB));
INSERT INTO announced VALUES ('t/A/0:40:00', 'WA');
